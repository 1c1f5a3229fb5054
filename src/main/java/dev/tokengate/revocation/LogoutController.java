package dev.tokengate.revocation;

import dev.tokengate.access.Requires;
import dev.tokengate.credential.TokenCookie;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Trust;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@WhenSet("tokengate.api.enabled")
final class LogoutController {
    /** The same in every entry, so that a million of them share it. The log names the caller. */
    private static final String BY = "logout";

    private final Revocations revocations;
    private final TokenCookie cookie;
    private final boolean acceptsBareReplies;
    private final Clock clock;

    LogoutController(Revocations revocations, TokenCookie cookie, Settings settings, @TokengateClock Clock clock) {
        this.acceptsBareReplies = settings.introspection().acceptBareReplies();
        this.revocations = revocations;
        this.cookie = cookie;
        this.clock = clock;
    }

    @PostMapping("/api/logout")
    @Requires
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void logout(VerifiedJwt token, HttpServletResponse response) {

        EntryKey key = TokenIdentity.keyOf(token.signedText(), token.getId(), Denylist.issuerOf(token.summary()));
        // After a bare reply, the expiry only says when the issuer is asked again.
        Instant expiry = acceptsBareReplies && token.trust() == Trust.INTROSPECTION ? null : token.getExpiresAt();
        revocations.add(
                List.of(Entry.oneToken(key, expiry, clock.instant(), BY, "")), Revocations.name(token.caller()));
        // Only now: after a 503 the browser needs its token to try again.
        cookie.clear(response);
    }
}
