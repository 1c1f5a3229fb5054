package dev.tokengate.inspector;

import dev.tokengate.access.Public;
import dev.tokengate.gateway.Checkpoint;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Report;
import dev.tokengate.token.TokenDecoder;
import io.swagger.v3.oas.annotations.Hidden;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Answers the page's one question. */
@RestController
@Hidden
@WhenSet(WhenSet.Choice.INSPECTOR)
class InspectionController {
    /** Each is null when it was not asked about. */
    record Answer(@Nullable Inspection token, @Nullable RouteDecision gateway) {}

    private final TokenDecoder decoder;
    private final Checkpoint checkpoint;

    private final Clock clock;

    InspectionController(TokenDecoder decoder, Checkpoint checkpoint, Clock clock) {
        this.decoder = decoder;
        this.checkpoint = checkpoint;

        this.clock = clock;
    }

    @PostMapping(path = "/inspector/check", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Public
    Answer check(@RequestBody Question question) {
        String token = question.bareToken();
        RequestTarget request = question.request();
        if (token.isEmpty()) {
            if (request == null) {
                throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "Paste a token first.");
            }
            return new Answer(null, decide(request, token, Presentation.BEARER));
        }
        Presentation presentation = Presentation.BEARER;
        Report report = decoder.report(token);
        // A proof is good for one request, so there is none to paste. Judge a bound token as its holder would send it.
        if (report.claims() != null && new Claims(report.claims()).proofKey() != null) {
            presentation = Presentation.WITH_PROOF;
            report = decoder.report(token, presentation);
        }
        return new Answer(
                Inspection.of(report, presentation, question.wasTidied(), clock.instant()),
                request == null ? null : decide(request, token, presentation));
    }

    /** Nothing is counted or logged. */
    private RouteDecision decide(RequestTarget request, String token, Presentation presentation) {
        return RouteDecision.of(
                checkpoint.decide(request, () -> {
                    if (token.isEmpty()) {
                        throw new Refusal(Reason.TOKEN_MISSING, "The request has no token.").toException();
                    }
                    return decoder.decode(token, presentation);
                }),
                presentation);
    }
}
