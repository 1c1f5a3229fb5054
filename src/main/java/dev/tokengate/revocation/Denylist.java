package dev.tokengate.revocation;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.token.ClaimSummary;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RevokedTokens;
import java.time.Clock;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The whole list in memory, which is all that a request consults. Only a {@link Store} changes it. */
public final class Denylist implements RevokedTokens {
    private static final Refusal NOT_LOADED = new Refusal(
            Reason.STORE_UNAVAILABLE, "The list of revoked tokens is not loaded yet, so the token was not checked.");
    private static final Refusal TOKEN = revoked("The denylist has an entry for this very token.");
    private static final Refusal SUBJECT = revoked("Its subject has a cut-off. Only a token with a later iat passes.");
    private static final Refusal CLIENT = revoked("Its client has a cut-off. Only a token with a later iat passes.");
    private static final Refusal ACTOR =
            revoked("A party in its act claim has a cut-off. Only a token with a later iat passes.");

    private final EntryTable jtis;
    private final EntryTable digests;
    private final EntryTable subjects;
    private final EntryTable clients;
    private final Clock clock;
    private volatile boolean loaded;

    public Denylist(@TokengateClock Clock clock) {
        this.clock = clock;
        this.jtis = new EntryTable(Kind.JTI, clock);
        this.digests = new EntryTable(Kind.DIGEST, clock);
        this.subjects = new EntryTable(Kind.SUBJECT, clock);
        this.clients = new EntryTable(Kind.CLIENT, clock);
    }

    @Override
    public @Nullable Refusal objectionTo(ClaimSummary token, String text, boolean introspected) {
        if (!loaded) {
            return NOT_LOADED;
        }
        if ((jtis.size() > 0 || digests.size() > 0) && namesToken(token, text, introspected)) {
            return TOKEN;
        }
        if (subjects.size() > 0 && cutsOffSubject(token)) {
            return SUBJECT;
        }
        // A service's own token may name it in sub alone.
        if (clients.covers(token.clientId() != null ? token.clientId() : token.subject(), token)) {
            return CLIENT;
        }
        return !token.actingParties().isEmpty() && cutsOffActor(token) ? ACTOR : null;
    }

    /** In both tables, since an actor's {@code sub} is often a client's id. */
    private boolean cutsOffActor(ClaimSummary token) {
        for (String party : token.actingParties()) {
            if (subjects.covers(party, token) || clients.covers(party, token)) {
                return true;
            }
        }
        return false;
    }

    private boolean namesToken(ClaimSummary token, String text, boolean introspected) {
        String jti = token.id();
        if (jtis.covers(jti, token)) {
            return true;
        }
        // An introspection response may leave out the jti that the JWT itself has.
        if (jti == null
                && introspected
                && jtis.covers(TokenIdentity.claims(text).text("jti"), token)) {
            return true;
        }
        // Hashing is skipped for a signed JWT with a usable jti, which is never listed by its digest.
        return digests.size() > 0
                && (introspected || !EntryKey.canHold(jti) || !TokenIdentity.isJwt(text))
                && digests.covers(TokenIdentity.digest(text), token);
    }

    private boolean cutsOffSubject(ClaimSummary token) {
        String email = token.email();
        return subjects.covers(token.subject(), token)
                || subjects.covers(token.userId(), token)
                || (email != null && email.indexOf('@') >= 0 && subjects.covers(email, token));
    }

    static String issuerOf(ClaimSummary token) {
        return requireNonNullElse(token.issuer(), LocalIssuer.NAME);
    }

    public boolean isLoaded() {
        return loaded;
    }

    public void markLoaded() {
        loaded = true;
    }

    void requireLoaded() {
        if (!loaded) {
            throw NOT_LOADED.toException();
        }
    }

    int size(Kind kind) {
        return table(kind).size();
    }

    /** Returns an entry that has ended too, until it is swept. */
    @Nullable
    public Entry get(EntryKey key) {
        return table(key.kind()).get(key);
    }

    public void merge(Entry entry) {
        table(entry.key().kind()).merge(entry);
    }

    public void remove(EntryKey key) {
        removeIfEnded(key, Entry.UNLIMITED);
    }

    public void removeIfEnded(EntryKey key, long now) {
        table(key.kind()).remove(key, now);
    }

    /** Passes on the keys of the entries that end by the given time, without a copy of the whole list. */
    public void inBatches(long endingBy, int batchSize, Consumer<List<EntryKey>> action) {
        Batches<EntryKey> batches = new Batches<>(batchSize, action);
        endingBy(endingBy).forEach(entry -> batches.add(entry.key()));
        batches.flush();
    }

    int size() {
        return jtis.size() + digests.size() + subjects.size() + clients.size();
    }

    /** Every live entry, in no order and without a copy of the list. */
    void forEach(Consumer<Entry> action) {
        long now = clock.millis();
        endingBy(Entry.UNLIMITED).filter(entry -> entry.expiresAt() > now).forEach(action);
    }

    private Stream<Entry> endingBy(long time) {
        return Stream.of(jtis, digests, subjects, clients).flatMap(table -> table.endingBy(time));
    }

    /** Live entries by kind, value and issuer. A null filter lets everything through. */
    List<Entry> page(@Nullable Kind onlyKind, @Nullable String onlyValue, @Nullable EntryKey after, int limit) {
        List<Entry> page = new ArrayList<>();
        for (Kind kind : after == null ? EnumSet.allOf(Kind.class) : EnumSet.range(after.kind(), Kind.CLIENT)) {
            if (page.size() < limit && (onlyKind == null || onlyKind == kind)) {
                EntryKey start = after != null && after.kind() == kind ? after : null;
                page.addAll(table(kind).page(onlyValue, start, limit - page.size(), clock.millis()));
            }
        }
        return page;
    }

    private EntryTable table(Kind kind) {
        return switch (kind) {
            case JTI -> jtis;
            case DIGEST -> digests;
            case SUBJECT -> subjects;
            case CLIENT -> clients;
        };
    }

    private static Refusal revoked(String hint) {
        return new Refusal(Reason.TOKEN_REVOKED, "The token has been revoked.", hint);
    }
}
