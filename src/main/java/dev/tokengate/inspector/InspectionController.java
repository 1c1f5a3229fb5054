package dev.tokengate.inspector;

import dev.tokengate.access.Public;
import dev.tokengate.gateway.GatewayAuthorizer;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Report;
import dev.tokengate.token.TokenDecoder;
import io.swagger.v3.oas.annotations.Hidden;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Checks what was typed into the page. Nothing is counted or logged. */
@RestController
@Hidden
@WhenSet("tokengate.inspector.enabled")
final class InspectionController {
    /** Each is null when it was not asked about. */
    record Answer(@Nullable Inspection token, @Nullable GatewayAnswer gateway) {}

    /** @param rules all that the request must meet; none when it was refused before any was chosen */
    record GatewayAnswer(Result result, List<ShownRule> rules) {}

    record ShownRule(String name, List<String> options) {}

    private final TokenDecoder decoder;
    private final GatewayAuthorizer gateway;
    private final Clock clock;

    InspectionController(TokenDecoder decoder, GatewayAuthorizer gateway, @TokengateClock Clock clock) {
        this.decoder = decoder;
        this.gateway = gateway;
        this.clock = clock;
    }

    @PostMapping(path = "/inspector/check", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Public
    Answer check(@RequestBody Form form) {
        String token = form.bareToken();
        RequestTarget request = form.request();
        if (token.isEmpty()) {
            if (request == null) {
                throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "Paste a token first.");
            }
            return new Answer(null, decide(request, token, Presentation.BEARER));
        }
        X509Certificate certificate = form.clientCertificate();
        Presentation presentation = new Presentation(false, () -> certificate);
        Report report = decoder.report(token, presentation);
        // A proof is good for one request, so there is none to paste. Check a bound token as its holder would send it.
        if (report.claims() != null && new Claims(report.claims()).proofKey() != null) {
            presentation = new Presentation(true, () -> certificate);
            report = decoder.report(token, presentation);
        }
        return new Answer(
                Inspection.of(report, presentation, form.wasTidied(), clock.instant()),
                request == null ? null : decide(request, token, presentation));
    }

    private GatewayAnswer decide(RequestTarget request, String token, Presentation presentation) {
        GatewayAuthorizer.Decision decision = token.isEmpty()
                ? gateway.decideWithoutToken(request)
                : gateway.decide(request, () -> decoder.decode(token, presentation));
        return new GatewayAnswer(
                Result.of(decision, presentation),
                decision.rules().stream()
                        .map(rule -> new ShownRule(rule.toString(), rule.options()))
                        .toList());
    }
}
