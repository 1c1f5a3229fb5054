package example;

import dev.tokengate.access.Requires;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Asks for one scope on the class and another on the method. */
@RestController
@Requires("reports:read")
public class ReportsController {
    @GetMapping("/reports")
    @Requires("reports:export")
    String export() {
        return "in";
    }
}
