package dev.tokengate.revocation.hooks;

import static java.util.Objects.requireNonNull;

import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Public;
import dev.tokengate.credential.AuthorizationHeader;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.dpop.ReplayMemory;
import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.revocation.Kind;
import dev.tokengate.revocation.Revocations;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Reason;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import tools.jackson.databind.JsonNode;

/**
 * Okta's Universal Logout (Global Token Revocation). Its JWT does not cover the body, so it may be used only once. The
 * jti goes onto the denylist in the same write as the cut-off: it outlasts a restart, and a failed write leaves it
 * unused for Okta's retry.
 */
@RestController
@WhenSet("tokengate.hooks.logout.client-id")
final class UniversalLogoutController {
    private static final String BY = "Okta Universal Logout";
    private static final String SIGNER = "logoutSigner";

    private final LogoutTokens tokens;
    private final PublicUrl publicUrl;
    private final Revocations revocations;
    private final ReplayMemory replays;
    private final Duration clockSkew;
    private final Clock clock;

    UniversalLogoutController(
            LogoutTokens tokens,
            PublicUrl publicUrl,
            Revocations revocations,
            ReplayMemory replays,
            Settings settings,
            @TokengateClock Clock clock) {
        this.tokens = tokens;
        this.publicUrl = publicUrl;
        this.revocations = revocations;
        this.replays = replays;
        this.clockSkew = settings.clockSkew();
        this.clock = clock;
    }

    /** Spring calls this before it reads the handler's body. */
    @ModelAttribute
    void authenticate(HttpServletRequest request) {
        Caller signer = tokens.verify(AuthorizationHeader.of(request).tokenAfter("Bearer"), publicUrl.of(request));
        requireUnused(jtiOf(signer));
        request.setAttribute(SIGNER, signer);
    }

    @PostMapping("/hooks/okta/logout")
    @Public
    @MaxBody(kibibytes = 4096)
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void logOut(@RequestBody JsonNode body, HttpServletRequest request) {
        Caller signer = (Caller) request.getAttribute(SIGNER);
        EntryKey jti = jtiOf(signer);
        String user = user(body.path("sub_id"));
        Instant now = clock.instant();
        // Okta's clock, which dates the user's tokens too, may be ahead of ours.
        Instant cutOff = Collections.max(List.of(now, requireNonNull(signer.issuedAt())));
        // Checked again: another request may have used the token while this body was being read.
        requireUnused(jti);
        List<Entry> entries = new ArrayList<>();
        EntryKey.reported(Kind.SUBJECT, user).forEach(key -> entries.add(Entry.cutOff(key, cutOff, now, BY, "")));
        entries.add(Entry.oneToken(jti, signer.expiresAt(), now, BY, "The logout request itself, which is now used."));
        revocations.add(entries, BY);
        // Concurrent copies, on any nodes, can all get this far. Only one of them gets 204.
        if (!replays.isFirstUse(
                "logout " + jti.issuer() + " " + jti.value(), signer.expiresAt().plus(clockSkew))) {
            throw replayed();
        }
    }

    private String user(JsonNode subject) {
        String format = OktaEvents.text(subject, "format");
        if (format.equals("email")) {
            LoggerFactory.getLogger(UniversalLogoutController.class)
                    .warn(
                            "Universal Logout named a user by email, which ends only tokens that have that address as sub or email. Choose the format iss_sub in Okta, or add an email claim to access tokens.");
            return member(subject, "email");
        }
        if (!format.equals("iss_sub")) {
            throw new ResponseStatusException(
                    HttpStatus.BAD_REQUEST, "The body needs a sub_id whose format is email or iss_sub.");
        }
        String user = member(subject, "sub");
        if (!tokens.knows(EntryKey.trim(member(subject, "iss")))) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND, "This server has no users of that issuer.");
        }
        return user;
    }

    private static String member(JsonNode subject, String name) {
        String value = OktaEvents.text(subject, name);
        if (!EntryKey.canHold(EntryKey.trim(value))) {
            throw new ResponseStatusException(
                    HttpStatus.BAD_REQUEST, "The sub_id needs " + name + " as a string of 1 to 1024 characters.");
        }
        return value;
    }

    private static EntryKey jtiOf(Caller signer) {
        if (signer.claims().get("jti") instanceof String jti && EntryKey.canHold(jti)) {
            return new EntryKey(Kind.JTI, requireNonNull(signer.issuer()), jti);
        }
        throw Reason.CLAIM_MISSING.exception("The token needs a jti claim of 1 to 1024 characters.");
    }

    private void requireUnused(EntryKey jti) {
        if (revocations.has(jti)) {
            throw replayed();
        }
    }

    private static JwtException replayed() {
        return Reason.TOKEN_REVOKED.exception("The token has been used before. Each logout needs a new one.");
    }
}
