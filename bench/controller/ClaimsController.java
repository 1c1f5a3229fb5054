package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.util.Map;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A user's controller, added to the server's jar. It answers what the stock application's does. */
@RestController
class ClaimsController {
    @GetMapping("/api/claims")
    @Requires("orders:read")
    Map<String, Object> claims(Caller caller) {
        return Map.of("subject", caller.subject(), "claims", caller.claims());
    }
}
