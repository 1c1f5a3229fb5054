package example;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class SensitiveController {
    @GetMapping("/transfer")
    @Requires(
            value = "orders:read",
            acr = {"phr", "phrh"},
            maxAge = "5m")
    String transfer() {
        return "in";
    }

    @RequestMapping("/bound")
    @Requires(dpop = true)
    String bound() {
        return "in";
    }

    @RequestMapping("/change")
    @Requires
    String change(Caller caller) {
        return caller.subject();
    }
}
