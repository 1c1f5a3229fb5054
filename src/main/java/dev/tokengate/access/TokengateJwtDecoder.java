package dev.tokengate.access;

import dev.tokengate.token.TokenDecoder;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;

/** The {@code JwtDecoder} bean. It has no state: each call checks the text that it is given. */
public class TokengateJwtDecoder implements JwtDecoder {
    private final TokenDecoder checks;

    public TokengateJwtDecoder(TokenDecoder checks) {
        this.checks = checks;
    }

    @Override
    public Jwt decode(String text) {
        return checks.decode(text, Callers.presentationOf(text));
    }
}
