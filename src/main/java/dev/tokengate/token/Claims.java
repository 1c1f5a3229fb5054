package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.ClaimPath;
import dev.tokengate.text.Printable;
import java.io.Serializable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Typed access to claims, verified or not. A value of the wrong type reads as absent; the checks refuse it where that matters. */
public record Claims(Map<String, Object> all) implements Serializable {
    /** What names a party in an {@code act} claim. */
    static final List<String> PARTIES = List.of("sub", "cid", "client_id", "azp", "appid");

    /** The end of the year 9999. Anything later was written in milliseconds, and would never expire. */
    static final Instant LATEST_TIME = Instant.ofEpochSecond(253_402_300_799L);

    private static final Set<Object> OFF = Set.of(false, "false", "");

    private static final Pattern REFRESH = Pattern.compile("(?i)(.*:)?(refresh|offline)([-_ ]?token)?");

    /** A null counts as absent. */
    public boolean has(String name) {
        return all.get(name) != null;
    }

    /** The first of these claims that is a string. */
    public @Nullable String text(String... names) {
        for (String name : names) {
            if (all.get(name) instanceof String text) {
                return text;
            }
        }
        return null;
    }

    public @Nullable Instant time(String name) {
        return all.get(name) instanceof Number seconds
                        && Math.abs(seconds.doubleValue()) <= LATEST_TIME.getEpochSecond()
                ? Instant.ofEpochMilli(Math.round(seconds.doubleValue() * 1000))
                : null;
    }

    public List<String> audiences() {
        return strings("aud");
    }

    /** One string or number. */
    @Nullable
    String identifier(@Nullable String name) {
        Object found = name == null ? null : at(name);
        return found instanceof String || found instanceof Number ? found.toString() : null;
    }

    /** Says where else the token has a scope that it lacks, and which setting would read it there. Empty if nowhere. */
    public String hintFor(List<String> missingScopes) {
        return Hints.placesOf(missingScopes, all, "")
                .limit(1)
                .map(name -> " The claim " + Printable.quote(name)
                        + " has it. If that claim holds scopes, name it in the issuer's claims.scopes.")
                .collect(Collectors.joining());
    }

    /** A name that exists as written wins over its interpretation as a path: claims named by a URL have dots too. */
    public @Nullable Object at(String name) {
        Object found = all.get(name);
        if (found != null || (name.indexOf('.') < 0 && name.indexOf('"') < 0)) {
            return found;
        }
        List<String> steps = ClaimPath.stepsOf(name);
        found = steps.isEmpty() ? null : all;
        for (String step : steps) {
            found = found instanceof Map<?, ?> object ? object.get(step) : null;
        }
        return found;
    }

    /** What the claim is or holds, as exact text. An object gives its keys, except those that it switches off. */
    public List<String> values(String name) {
        Object found = at(name);
        Collection<?> items = found instanceof Map<?, ?> object
                ? object.keySet().stream().filter(key -> isOn(object.get(key))).toList()
                : found instanceof List<?> list ? list : Collections.singleton(found);
        return items.stream()
                .filter(item -> item instanceof String || item instanceof Number || item instanceof Boolean)
                .map(String::valueOf)
                .toList();
    }

    /** As in <code>{"admin": false}</code>. An empty object is on: Keycloak lists organizations that way. */
    private static boolean isOn(@Nullable Object value) {
        return value != null && !(value instanceof Number number && number.doubleValue() == 0) && !OFF.contains(value);
    }

    /** The objects of the {@code act} chain, the current actor first. */
    List<Claims> actors() {
        List<Claims> chain = new ArrayList<>();
        for (Claims link = this; link.all.get("act") instanceof Map<?, ?> actor; ) {
            @SuppressWarnings("unchecked")
            Claims next = new Claims((Map<String, Object>) actor);
            chain.add(next);
            link = next;
        }
        return chain;
    }

    /** The thumbprint of the DPoP key that the token is bound to. */
    public @Nullable String proofKey() {
        return all.get("cnf") instanceof Map<?, ?> cnf && cnf.get("jkt") instanceof String thumbprint
                ? thumbprint
                : null;
    }

    /** That of the client certificate that the token is bound to. Of any type, so that a malformed one fails to match. */
    public @Nullable Object certificateThumbprint() {
        return all.get("cnf") instanceof Map<?, ?> cnf ? cnf.get("x5t#S256") : null;
    }

    /**
     * No standard claim marks an ID token, so this goes by what issuers put in one and not in an access token.
     *
     * @param hasScopes whether the issuer's settings find scopes in the token, perhaps in a claim of roles
     */
    boolean looksLikeIdToken(boolean hasScopes) {
        // Okta, Keycloak and Cognito say so.
        if (requireNonNullElse(text("jti"), "").startsWith("ID.")
                || "ID".equals(text("typ"))
                || "id".equals(text("token_use"))) {
            return true;
        }
        if (has("scp") || has("scope") || has("cid")) {
            return false;
        }
        if (has("at_hash") || has("c_hash")) {
            return true;
        }
        // RFC 9068 gives an access token both. Zitadel's ID tokens have client_id too, but no jti.
        if (has("client_id") && has("jti")) {
            return false;
        }
        String party = text("azp");
        boolean isForItsOwnClient = party != null && audiences().contains(party);
        boolean recordsSignIn = has("auth_time") && !has("jti");
        // Entra names the client in every access token, and in no ID token.
        boolean isFromEntra = ("1.0".equals(text("ver")) || "2.0".equals(text("ver"))) && (has("tid") || has("oid"));
        return has("nonce")
                || (isForItsOwnClient && (recordsSignIn || !(hasScopes || has("client_id"))))
                || (isFromEntra && party == null && !has("appid"));
    }

    /** Issuers say so in one of four members: Ory Hydra in token_use, Keycloak in typ, others in the rest. */
    boolean saysItIsARefreshToken() {
        for (String name : List.of("token_use", "token_type", "token_usage", "typ")) {
            if (all.get(name) instanceof String kind && REFRESH.matcher(kind).matches()) {
                return true;
            }
        }
        return false;
    }

    List<String> strings(String name) {
        Object value = at(name);
        if (value instanceof List<?> items) {
            return items.stream()
                    .filter(String.class::isInstance)
                    .map(String.class::cast)
                    .toList();
        }
        return value instanceof String single ? List.of(single) : List.of();
    }
}
