package dev.tokengate.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.tokengate.access.Requires;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.issuer.KeyStatus;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.WhenSet;
import java.util.List;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@WhenSet("tokengate.api.enabled")
final class IssuersController {
    record IssuerState(
            String issuer,
            List<String> audiences,
            List<String> algorithms,
            @JsonUnwrapped KeyStatus keys) {}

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
        IssuerSettings settings = issuer.settings();
        return new IssuerState(
                issuer.name(),
                settings.audiences(),
                settings.jwsAlgorithms(),
                issuer.keys().status());
    }
}
