package dev.tokengate.api;

import dev.tokengate.access.Requires;
import dev.tokengate.credential.Credentials;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.Report;
import dev.tokengate.token.TokenDecoder;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
@WhenSet("tokengate.api.enabled")
final class VerifyController {
    record Question(@Nullable String token, @Nullable String clientCertificate) {
        @Override
        public String toString() {
            return "Question[token hidden]";
        }
    }

    private final TokenDecoder decoder;
    private final boolean tokengateDecodes;

    VerifyController(TokenDecoder decoder, Policy policy) {
        this.tokengateDecodes = policy.tokengateDecodes();
        this.decoder = decoder;
    }

    @PostMapping(path = "/api/tokens/verify", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Requires(value = "tokens:verify", tenant = Requires.NO_TENANT)
    Report verify(@RequestBody Question question) {
        if (!tokengateDecodes) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND, "Only Tokengate's own decoder makes a Report.");
        }
        if (question.token() == null) {
            throw Reason.REQUEST_INVALID.exception("The body needs a member named token.");
        }
        // The token's sender is not the caller of this route, so this request's own certificate does not count.
        X509Certificate certificate = Credentials.certificateIn(question.clientCertificate(), "clientCertificate");
        Report report = decoder.report(question.token().strip(), new Presentation(false, () -> certificate));
        Reason reason = report.reason();
        if (reason != null && reason.isOutage()) {
            // A report that says "not valid" would be taken for a refusal.
            throw new Refusal(reason, "The token could not be checked just now.").toException();
        }
        return report;
    }
}
