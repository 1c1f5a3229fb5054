package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.settings.WhenSet;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@WhenSet("tokengate.api.enabled")
final class IssuersController {
    record IssuerState(
            String issuer,
            List<String> audiences,
            List<String> algorithms,
            List<String> keyIds,
            boolean usable,
            boolean stale,
            @Nullable Instant lastRefresh,
            @Nullable String lastError) {}

    private final Issuers issuers;

    IssuersController(Issuers issuers) {
        this.issuers = issuers;
    }

    @GetMapping("/api/issuers")
    @Requires(value = "issuers:read", tenant = Requires.NO_TENANT)
    List<IssuerState> issuers() {
        return issuers.all().stream().map(IssuersController::stateOf).toList();
    }

    private static IssuerState stateOf(Issuer issuer) {
        KeyStatus keys = issuer.keys().status();
        return new IssuerState(
                issuer.name(),
                issuer.settings().audiences(),
                issuer.settings().jwsAlgorithms(),
                keys.keyIds(),
                keys.usable(),
                keys.stale(),
                keys.lastRefresh(),
                keys.lastError());
    }
}
