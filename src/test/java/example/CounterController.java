package example;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** A browser app: one page, and something that a forged request could change. */
@RestController
public class CounterController {
    private final AtomicInteger count = new AtomicInteger();

    @PostMapping("/counter")
    @Requires
    int raise() {
        return count.incrementAndGet();
    }

    @GetMapping(path = "/app", produces = "text/html")
    @Public
    String page() {
        return "<!doctype html><title>App</title>";
    }

    public int count() {
        return count.get();
    }
}
