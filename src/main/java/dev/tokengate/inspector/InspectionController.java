package dev.tokengate.inspector;

import dev.tokengate.access.Public;
import dev.tokengate.credential.Credentials;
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
import java.util.stream.Stream;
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
            return new Answer(null, shown(gateway.decideWithoutToken(request), false));
        }
        X509Certificate certificate = Credentials.certificateIn(
                form.certificate().isEmpty() ? null : form.certificate(), "The client certificate");
        Report asBearer = decoder.report(token, new Presentation(false, () -> certificate));
        // A proof is good for one request, so there is none to paste. Check a bound token as its holder would send it.
        boolean bound = asBearer.claims() != null && new Claims(asBearer.claims()).proofKey() != null;
        Presentation sent = new Presentation(bound, () -> certificate);
        Report report = bound ? decoder.report(token, sent) : asBearer;
        return new Answer(
                Inspection.of(report, bound, !token.equals(form.token()), clock.millis()),
                request == null ? null : shown(gateway.decide(request, () -> decoder.decode(token, sent)), bound));
    }

    private static GatewayAnswer shown(GatewayAuthorizer.Decision decision, boolean needsProof) {
        Stream<ShownRule> rules = decision.rules().stream().map(rule -> new ShownRule(rule.toString(), rule.options()));
        return new GatewayAnswer(Result.of(decision, needsProof), rules.toList());
    }
}
