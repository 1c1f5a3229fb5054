package com.example.orders;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.util.List;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class OrdersController {
    record Order(String id, String owner) {}

    @GetMapping("/orders")
    @Requires("orders:read")
    List<Order> list(Caller caller) {
        return List.of(new Order("A-1", caller.subject()));
    }

    @GetMapping("/status")
    @Public
    String status() {
        return "open";
    }
}
