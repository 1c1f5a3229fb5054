package dev.tokengate.revocation;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.local.LocalIssuer;
import dev.tokengate.token.ClaimSummary;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RevokedTokens;
import java.time.Clock;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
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

    private final EntryTable jtis = new EntryTable(Kind.JTI);
    private final EntryTable digests = new EntryTable(Kind.DIGEST);
    private final EntryTable subjects = new EntryTable(Kind.SUBJECT);
    private final EntryTable clients = new EntryTable(Kind.CLIENT);
    private final Clock clock;
    private volatile boolean loaded;

    public Denylist(Clock clock) {
        this.clock = clock;
    }

    @Override
    public @Nullable Refusal objectionTo(ClaimSummary token, String text, boolean introspected) {
        if (!loaded) {
            return NOT_LOADED;
        }
        String issuer = issuerOf(token);
        if ((jtis.size() > 0 || digests.size() > 0) && namesToken(token, text, introspected, issuer)) {
            return TOKEN;
        }
        if (subjects.size() > 0 && cutsOffSubject(token, issuer)) {
            return SUBJECT;
        }
        // A service's own token may name it in sub alone.
        if (clients.covers(token.clientId() != null ? token.clientId() : token.subject(), issuer, token, clock)) {
            return CLIENT;
        }
        return !token.actingParties().isEmpty() && cutsOffActor(token, issuer) ? ACTOR : null;
    }

    /** In both tables, since an actor's {@code sub} is often a client's id. */
    private boolean cutsOffActor(ClaimSummary token, String issuer) {
        for (String party : token.actingParties()) {
            if (subjects.covers(party, issuer, token, clock) || clients.covers(party, issuer, token, clock)) {
                return true;
            }
        }
        return false;
    }

    private boolean namesToken(ClaimSummary token, String text, boolean introspected, String issuer) {
        String jti = token.id();
        if (jtis.covers(jti, issuer, token, clock)) {
            return true;
        }
        if (jti == null
                && introspected
                && jtis.covers(TokenIdentity.claims(text).text("jti"), issuer, token, clock)) {
            return true;
        }
        return digests.size() > 0
                && (introspected || !EntryKey.canHold(jti) || !TokenIdentity.isJwt(text))
                && digests.covers(TokenIdentity.digest(text), issuer, token, clock);
    }

    private boolean cutsOffSubject(ClaimSummary token, String issuer) {
        String email = token.email();
        return subjects.covers(token.subject(), issuer, token, clock)
                || subjects.covers(token.userId(), issuer, token, clock)
                || (email != null && email.indexOf('@') >= 0 && subjects.covers(email, issuer, token, clock));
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

    /** Also one that has ended and is not swept yet. */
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

    /** Hands over the entries that end by the given time, never more than a batch in memory at once. */
    public void inBatches(long endingBy, int batchSize, Consumer<List<EntryKey>> action) {
        for (Kind kind : Kind.values()) {
            Iterator<Entry> entries = table(kind).endingBy(endingBy);
            while (entries.hasNext()) {
                List<EntryKey> batch = new ArrayList<>();
                while (batch.size() < batchSize && entries.hasNext()) {
                    batch.add(entries.next().key());
                }
                action.accept(batch);
            }
        }
    }

    int size() {
        return jtis.size() + digests.size() + subjects.size() + clients.size();
    }

    /** Every live entry, in no order and without a copy of the list. */
    void forEach(Consumer<Entry> action) {
        long now = clock.millis();
        for (Kind kind : Kind.values()) {
            table(kind).endingBy(Entry.UNLIMITED).forEachRemaining(entry -> {
                if (entry.expiresAt() > now) {
                    action.accept(entry);
                }
            });
        }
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
