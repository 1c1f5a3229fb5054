package com.example.edge;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

/** What the gateway answers by itself. */
@RestController
class EdgeController {
    @GetMapping("/whoami")
    @Requires("orders:read")
    Mono<String> whoami(Caller caller) {
        return Mono.justOrEmpty(caller.subject());
    }

    @GetMapping("/status")
    @Public
    String status() {
        return "up";
    }
}
