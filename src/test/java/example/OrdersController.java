package example;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class OrdersController {
    record Order(String id, @Nullable String owner) {}

    @GetMapping("/api/orders")
    @Requires("orders:read")
    List<Order> list(Caller caller) {
        return List.of(new Order("A-1", caller.subject()));
    }
}
