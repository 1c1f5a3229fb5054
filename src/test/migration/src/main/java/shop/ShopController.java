package shop;

import java.security.Principal;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.springframework.http.HttpStatus;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
class ShopController {
    @GetMapping("/api/catalog")
    String catalog(Principal caller) {
        return caller == null ? "for everyone" : "for " + caller.getName();
    }

    @GetMapping({"/api/name", "/api/admin", "/account"})
    String name(Principal caller) {
        return caller.getName();
    }

    @GetMapping("/api/claims")
    String claims(@AuthenticationPrincipal Jwt token) {
        Instant expiry = token.getClaim("exp");
        return token.getSubject() + " " + token.getClaims().get("aud") + " " + expiry.getEpochSecond();
    }

    @PostMapping("/api/refunds")
    @PreAuthorize("hasRole('cashier')")
    Callable<String> refund() {
        return () -> "refunded";
    }

    @GetMapping("/api/sold-out")
    void soldOut() {
        throw new ResponseStatusException(HttpStatus.GONE);
    }
}
