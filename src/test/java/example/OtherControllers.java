package example;

import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** Every other way in which a user might declare a route, rightly or wrongly. */
public final class OtherControllers {
    public static final List<Class<?>> ALL =
            List.of(OrdersController.class, Various.class, Admin.class, Heir.class, OwnEndpoint.class);

    private OtherControllers() {}

    @RestController
    static class Various {
        @GetMapping("/spring/scope")
        @PreAuthorize("hasAuthority('SCOPE_orders:write')")
        Map<String, Object> byScope(@AuthenticationPrincipal Jwt jwt) {
            return Map.of(
                    "subject",
                    jwt.getSubject(),
                    "audience",
                    jwt.getAudience(),
                    "hasIssuedAt",
                    jwt.getIssuedAt() != null);
        }

        @GetMapping("/spring/group")
        @PreAuthorize("hasAuthority('GROUP_Admins')")
        String byGroup() {
            return "in";
        }

        @GetMapping("/spring/final")
        @PreAuthorize("denyAll()")
        final String beyondTheProxy() {
            return "in";
        }

        @GetMapping("/spring/static")
        @PreAuthorize("denyAll()")
        static String withoutAProxy() {
            return "in";
        }

        @GetMapping("/any")
        @Requires(anyScope = {"a", "b"})
        String anyScope() {
            return "in";
        }

        @GetMapping("/later")
        @Requires
        Callable<String> later(Caller caller) {
            return caller::subject;
        }

        @GetMapping("/items/{id}")
        @Public
        String item() {
            return "open";
        }

        @GetMapping("/items/secret")
        @Requires("orders:read")
        String secretItem() {
            return "secret";
        }

        @PostMapping("/upload")
        @Requires
        @MaxBody(kibibytes = 100)
        int upload(@RequestBody String body) {
            return body.length();
        }

        @GetMapping("/broken")
        @Requires
        String broken() {
            throw new IllegalStateException("internal detail");
        }

        @GetMapping("/forgotten")
        String forgotten() {
            return "in";
        }
    }

    @RestController
    @Requires(anyGroup = "Admins")
    static class Admin {
        @GetMapping("/admin")
        @Requires("orders:read")
        String admin() {
            return "in";
        }
    }

    static class Base {
        @GetMapping("/spring/inherited")
        public String inherited() {
            return "in";
        }
    }

    @RestController
    @PreAuthorize("denyAll()")
    static class Heir extends Base {}

    @Endpoint(id = "own")
    static class OwnEndpoint {
        @ReadOperation
        public String read() {
            return "in";
        }
    }
}
