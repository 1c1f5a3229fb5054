package bench;

import io.quarkus.security.Authenticated;
import io.smallrye.common.annotation.NonBlocking;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import java.util.Map;
import org.eclipse.microprofile.jwt.JsonWebToken;

/** Answers on the event loop, and with less than Tokengate does, so that the comparison errs in Quarkus's favour. */
@Path("/api/claims")
public class MeResource {
    private final JsonWebToken token;

    MeResource(JsonWebToken token) {
        this.token = token;
    }

    @GET
    @Authenticated
    @NonBlocking
    public Map<String, Object> me() {
        return Map.of(
                "subject", token.getSubject(), "issuer", token.getIssuer(), "expiresAt", token.getExpirationTime());
    }
}
