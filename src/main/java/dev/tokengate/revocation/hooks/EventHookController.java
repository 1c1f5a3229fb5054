package dev.tokengate.revocation.hooks;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Public;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.reload.Reloader;
import dev.tokengate.revocation.Revocations;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Reason;
import jakarta.servlet.http.HttpServletRequest;
import java.security.MessageDigest;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.security.core.token.Sha512DigestUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import tools.jackson.databind.JsonNode;

/** Okta's event hook. */
@RestController
@RequestMapping("/hooks/okta/events")
@WhenSet("tokengate.hooks.okta.secret")
final class EventHookController {
    static final int STRONG_SECRET_LENGTH = 16;

    private static final String SECRET = "tokengate.hooks.okta.secret";

    private final Supplier<String> secret;
    private final OktaEvents events;
    private final Revocations revocations;
    private final Clock clock;

    EventHookController(
            Settings settings,
            SettingsReader reader,
            Reloader reloader,
            Revocations revocations,
            @TokengateClock Clock clock) {
        HookSettings.Okta hook = settings.feature(HookSettings.class).okta();
        this.secret = reloader.watchSecret(
                SECRET, requireNonNull(hook.secret()), reader.fileOf(SECRET), EventHookController::checkSecret);
        this.events = new OktaEvents(hook, settings.clockSkew());
        this.revocations = revocations;
        this.clock = clock;
    }

    private static void checkSecret(String secret) {
        // Refuses what a header cannot carry.
        new HookSettings.Okta(secret, List.of(), List.of(), List.of());
        if (secret.length() < STRONG_SECRET_LENGTH) {
            LoggerFactory.getLogger(EventHookController.class)
                    .warn("{} is short. Whoever guesses it can sign anyone out.", SECRET);
        }
    }

    /** Spring calls this before it reads a handler's body. Comparing digests hides even the secret's length. */
    @ModelAttribute
    void authenticate(HttpServletRequest request) {
        String sent = AuthorizationHeader.of(request).value();
        if (!MessageDigest.isEqual(Sha512DigestUtils.sha(secret.get()), Sha512DigestUtils.sha(sent))) {
            throw Reason.SIGNATURE_INVALID.exception(
                    "The Authorization header is not the hook's secret.",
                    "It must equal tokengate.hooks.okta.secret, with any prefix such as Basic.");
        }
    }

    @GetMapping(produces = MediaType.APPLICATION_JSON_VALUE)
    @Public
    Map<String, String> verify(@RequestHeader("X-Okta-Verification-Challenge") String challenge) {
        return Map.of("verification", challenge);
    }

    @PostMapping
    @Public
    @MaxBody(kibibytes = 4096)
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void receive(@RequestBody JsonNode delivery) {
        JsonNode batch = delivery.path("data").path("events");
        if (!batch.isArray()) {
            throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "The body needs a list at data.events.");
        }
        revocations.add(events.cutOffs(batch.valueStream().toList(), clock.instant()), OktaEvents.BY);
    }
}
