package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@WhenSet("tokengate.cookie.enabled")
final class SessionController {
    private final TokenCookie cookie;

    SessionController(TokenCookie cookie) {
        this.cookie = cookie;
    }

    @PostMapping("/api/session")
    @Requires
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void start(VerifiedJwt token, HttpServletRequest request, HttpServletResponse response) {
        cookie.set(token, request, response);
    }
}
