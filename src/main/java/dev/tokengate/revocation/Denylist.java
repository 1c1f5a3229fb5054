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
    private static final int BATCH = 1000;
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

    private volatile boolean loaded;

    public Denylist(@TokengateClock Clock clock) {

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
        // In both tables, since an actor's sub is often a client's id.
        for (String party : token.actingParties()) {
            if (subjects.covers(party, token) || clients.covers(party, token)) {
                return ACTOR;
            }
        }
        return null;
    }

    private boolean namesToken(ClaimSummary token, String text, boolean introspected) {
        String jti = token.id();
        // An introspection response may leave out the jti that the JWT itself has.
        if (jtis.covers(jti == null && introspected ? TokenIdentity.claims(text).text("jti") : jti, token)) {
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

    /** Returns an entry that has ended too, until it is swept. */
    public @Nullable Entry get(EntryKey key) {
        return table(key.kind()).get(key);
    }

    public void merge(Entry entry) {
        table(entry.key().kind()).merge(entry);
    }

    /** Removes the entry if it ends at or before the given time, and says whether it did. */
    public boolean remove(EntryKey key, long endedBy) {
        return table(key.kind()).remove(key, endedBy);
    }

    /** Passes on the keys of the entries that end by the given time, a thousand at once. */
    public void inBatches(long time, Consumer<List<EntryKey>> action) {
        List<EntryKey> batch = new ArrayList<>();
        endingBy(time).forEach(entry -> {
            batch.add(entry.key());
            if (batch.size() == BATCH) {
                action.accept(batch);
                batch.clear();
            }
        });
        if (!batch.isEmpty()) {
            action.accept(batch);
        }
    }

    int size() {
        return jtis.size() + digests.size() + subjects.size() + clients.size();
    }

    /** In no order, and without a copy of the list. */
    Stream<Entry> endingBy(long time) {
        return Stream.of(jtis, digests, subjects, clients).flatMap(table -> table.endingBy(time));
    }

    /** Live entries by kind, value and issuer. A null filter lets everything through. */
    List<Entry> page(@Nullable Kind onlyKind, @Nullable String onlyValue, @Nullable EntryKey after, int limit) {
        return EnumSet.range(after == null ? Kind.JTI : after.kind(), Kind.CLIENT).stream()
                .filter(kind -> onlyKind == null || onlyKind == kind)
                .flatMap(kind -> table(kind).page(onlyValue, after, limit).stream())
                .limit(limit)
                .toList();
    }

    EntryTable table(Kind kind) {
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
