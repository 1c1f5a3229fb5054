package dev.tokengate.revocation;

import static dev.tokengate.revocation.Members.bad;
import static dev.tokengate.revocation.Members.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.Policy;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TextMistakes;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.UnverifiedToken;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** Turns the body of a POST into an entry. What would be accepted and yet revoke nothing is a 400. */
final class RevocationRequests {
    private static final List<String> TARGETS = List.of("token", "jti", "subject", "client");
    private static final List<String> MEMBERS =
            List.of("token", "jti", "subject", "client", "issuer", "note", "expiresAt");
    private static final int MAX_NOTE_LENGTH = 500;
    private static final Instant LATEST_END = Instant.parse("9999-12-31T23:59:59Z");

    private final boolean acceptsOpaque;
    private final Policy policy;

    /** Without introspection or validators: only the signature matters here. */
    private final TokenDecoder signatures;

    private final Clock clock;

    RevocationRequests(Settings settings, Policy policy, @TokengateClock Clock clock) {
        // Beside another decoder, neither the issuers nor the kinds of token are known here.
        this.acceptsOpaque =
                !policy.tokengateDecodes() || settings.introspection().mode() != IntrospectionSettings.Mode.OFF;
        this.policy = policy;
        this.signatures = new TokenDecoder(policy, clock);
        this.clock = clock;
    }

    Entry read(Map<String, Object> json, String by) {
        json.keySet().forEach(member -> Members.requireKnown(member, MEMBERS));
        Members body = new Members(json);
        Instant now = clock.instant();
        Entry entry = entry(body, now, by);
        if (!body.has("expiresAt")) {
            return entry;
        }
        Instant end =
                json.get("expiresAt") instanceof Number ? new Claims(json).time("expiresAt") : body.time("expiresAt");
        require(
                end != null && !end.isAfter(LATEST_END),
                "expiresAt",
                "must be a time such as 2030-01-31T12:00:00Z, or seconds since 1970");
        require(end.isAfter(now), "expiresAt", "lies in the past, so the entry would revoke nothing");
        return new Entry(entry.key(), entry.cutOff(), end.toEpochMilli(), entry.createdAt(), by, entry.note());
    }

    private Entry entry(Members body, Instant now, String by) {
        List<String> named = TARGETS.stream().filter(body::has).toList();
        if (named.size() != 1) {
            throw bad("The body needs exactly one of token, jti, subject and client.");
        }
        String member = named.get(0);
        String issuer = body.has("issuer") ? body.identifier("issuer") : EntryKey.ANY_ISSUER;
        if (body.has("issuer") && policy.tokengateDecodes() && !policy.trusts(issuer)) {
            throw bad("The issuer is not one that this server trusts. Give it exactly as in iss, or leave it out.");
        }
        String note = body.has("note") ? body.line("note", MAX_NOTE_LENGTH) : "";
        if (member.equals("token")) {
            return forToken(unwrap(EntryKey.trim(body.text(member))), issuer, now, by, note);
        }
        EntryKey key = new EntryKey(Kind.of(member), issuer, body.identifier(member));
        return key.kind().isCutOff() ? Entry.cutOff(key, now, now, by, note) : Entry.oneToken(key, null, now, by, note);
    }

    /**
     * A token need not verify to be revoked: its issuer may be down. An unverified jti is harmless, since the caller
     * may revoke any. A forged iss or exp would narrow the entry, so they count only if a valid signature or the
     * digest covers them.
     */
    private Entry forToken(String token, String issuer, Instant now, String by, String note) {
        Claims claims = TokenIdentity.claims(token);
        boolean verified = signatures.report(token).hasValidSignature();
        String tokenIssuer = requireNonNullElse(claims.text("iss"), LocalIssuer.NAME);
        if (!issuer.equals(EntryKey.ANY_ISSUER) && (verified || claims.has("iss")) && !issuer.equals(tokenIssuer)) {
            throw bad("The token is not from the issuer that the body names. Leave issuer out.");
        }
        EntryKey key = TokenIdentity.keyOf(token, claims.text("jti"), verified ? tokenIssuer : issuer);
        boolean expiryIsTrusted = verified || key.kind() == Kind.DIGEST;
        return Entry.oneToken(key, expiryIsTrusted ? claims.time("exp") : null, now, by, note);
    }

    /** Decrypted, and whole. Any text could be an opaque token, so one is taken only by a server that accepts those. */
    private String unwrap(String sent) {
        try {
            String token = Decryption.unwrap(sent, policy.decryptionKeys());
            boolean looksLikeJwt = TokenIdentity.isJwt(token) || token.contains(".eyJ");
            if (!acceptsOpaque || looksLikeJwt || !TextMistakes.couldBeOpaqueToken(token)) {
                UnverifiedToken.parse(token);
            }
            return token;
        } catch (RefusedException e) {
            // The fault is in the body. A 401 would tell the caller that their own token is bad.
            throw bad(e.refusal().detail());
        }
    }
}
