package dev.tokengate.inspector;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.access.Public;
import dev.tokengate.settings.WhenSet;
import io.swagger.v3.oas.annotations.Hidden;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** Serves the page and its files. Every link between them is relative, so that a path prefix does no harm. */
@RestController
@Hidden
@WhenSet("tokengate.inspector.enabled")
final class PageController {
    /** With trusted types and no policy, the browser itself refuses to turn a string into markup. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    @EventListener
    void warnOutsideLocal(ApplicationStartedEvent started) {
        if (!started.getApplicationContext().getEnvironment().matchesProfiles("local")) {
            String warning = "The inspector is on outside the profile local. It needs no token, and shows whoever can"
                    + " reach /inspector the trusted issuers, audiences, clients and gateway rules.";
            LoggerFactory.getLogger(PageController.class).warn(warning);
        }
    }

    @GetMapping("/inspector")
    @Public
    ResponseEntity<Resource> page() {
        return file("page.html");
    }

    @GetMapping("/inspector/")
    @Public
    ResponseEntity<Void> pageWithSlash() {
        return ResponseEntity.status(302).header("Location", "../inspector").build();
    }

    @GetMapping("/inspector/{name:page\\.css|page\\.js|icon\\.svg}")
    @Public
    ResponseEntity<Resource> file(@PathVariable String name) {
        return ResponseEntity.ok()
                .contentType(new MediaType(MediaTypeFactory.getMediaType(name).orElseThrow(), UTF_8))
                .header("Content-Security-Policy", POLICY)
                .header("Cross-Origin-Opener-Policy", "same-origin")
                .header("Referrer-Policy", "no-referrer")
                .body(new ClassPathResource("inspector/" + name, PageController.class.getClassLoader()));
    }
}
