package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.function.Function;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.json.JsonMapper;

@RestController
@WhenSet(WhenSet.Choice.API)
class MeController {

    /** The reply is the same for as long as the token lives, so it is written once. */
    private static final class Json {
        final byte[] bytes;

        Json(byte[] bytes) {
            this.bytes = bytes;
        }
    }

    private final Function<Caller, Json> toJson;

    MeController(JsonMapper mapper) {
        this.toJson = caller -> new Json(mapper.writeValueAsBytes(caller));
    }

    @GetMapping("/api/me")
    @Requires
    @ApiResponse(
            responseCode = "200",
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON_VALUE,
                            schema = @Schema(implementation = Caller.class)))
    void me(VerifiedJwt token, HttpServletResponse response) throws IOException {
        byte[] body = token.derived(Json.class, toJson).bytes;
        response.setContentType(MediaType.APPLICATION_JSON_VALUE);
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }
}
