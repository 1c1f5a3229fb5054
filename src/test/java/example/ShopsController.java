package example;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class ShopsController {
    @GetMapping("/shops/{shop}/orders")
    @Requires(tenant = "{shop}")
    public String orders(Caller caller) {
        return caller.tenant();
    }
}
