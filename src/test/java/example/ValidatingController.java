package example;

import dev.tokengate.access.Public;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;
import org.springframework.validation.annotation.Validated;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** A fork's controller that uses Bean Validation. */
@RestController
public class ValidatingController {
    public record Item(@NotBlank String name) {}

    @Validated
    public static class Stock {
        public int reserve(@Min(1) int count) {
            return count;
        }
    }

    @PostMapping("/items")
    @Public
    Item add(@Valid @RequestBody Item item) {
        return item;
    }

    @GetMapping("/items")
    @Public
    int page(@RequestParam @Min(1) int page) {
        return page;
    }
}
