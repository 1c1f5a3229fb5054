package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class MeController {
    record Me(
            @Nullable String subject,
            @Nullable String userId,
            @Nullable String clientId,
            @Nullable String issuer,
            List<String> audiences,
            List<String> scopes,
            List<String> groups,
            @Nullable Instant issuedAt,
            Instant expiresAt,
            Map<String, Object> claims) {}

    @GetMapping("/api/me")
    @Requires
    Me me(Caller caller) {
        return new Me(
                caller.subject(),
                caller.userId(),
                caller.clientId(),
                caller.issuer(),
                caller.audiences(),
                caller.scopes(),
                caller.groups(),
                caller.issuedAt(),
                caller.expiresAt(),
                caller.claims());
    }
}
