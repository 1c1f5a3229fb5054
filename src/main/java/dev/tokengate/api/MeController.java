package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@WhenSet("tokengate.api.enabled")
final class MeController {
    @GetMapping("/api/me")
    @Requires
    ResponseEntity<Caller> me(Caller caller) {
        return ResponseEntity.ok().contentType(MediaType.APPLICATION_JSON).body(caller);
    }
}
