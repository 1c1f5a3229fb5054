package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.ClaimPath;
import java.io.Serializable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Typed readings of claims. A value of the wrong type reads as absent; the checks refuse it where that matters. */
public record Claims(Map<String, Object> all) implements Serializable {
    /** The end of the year 9999. Anything later was written in milliseconds, and would never expire. */
    private static final double LATEST_TIME = 253_402_300_799d;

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
        return all.get(name) instanceof Number seconds && Math.abs(seconds.doubleValue()) <= LATEST_TIME
                ? Instant.ofEpochMilli(Math.round(seconds.doubleValue() * 1000))
                : null;
    }

    public @Nullable String client() {
        return text("cid", "client_id", "azp");
    }

    public List<String> audiences() {
        return strings(all.get("aud"));
    }

    public List<String> scopes() {
        Object scopes = has("scp") ? all.get("scp") : all.get("scope");
        return scopes instanceof String spaced
                ? List.of(StringUtils.tokenizeToStringArray(spaced, " "))
                : strings(scopes);
    }

    /** A name that exists as written wins over its reading as a path: claims named by a URL have dots too. */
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

    /** What the claim is or holds, as exact text. An object gives its keys. Mapping, rules and headers all read this. */
    public List<String> values(String name) {
        Object found = at(name);
        Collection<?> items = found instanceof Map<?, ?> object
                ? object.keySet()
                : found instanceof List<?> list ? list : Collections.singleton(found);
        return items.stream()
                .filter(item -> item instanceof String || item instanceof Number || item instanceof Boolean)
                .map(String::valueOf)
                .toList();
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

    /** Nothing marks an ID token as such, so this goes by what Okta, Keycloak, Cognito and OpenID Connect put in one. */
    boolean looksLikeIdToken() {
        if (requireNonNullElse(text("jti"), "").startsWith("ID.")
                || "ID".equals(text("typ"))
                || "id".equals(text("token_use"))) {
            return true;
        }
        boolean accessClaims = has("scp") || has("scope") || has("cid") || has("client_id");
        String party = text("azp");
        return !accessClaims
                && (has("nonce")
                        || has("at_hash")
                        || has("c_hash")
                        || (party != null && audiences().contains(party)));
    }

    private static List<String> strings(@Nullable Object value) {
        if (value instanceof List<?> items) {
            return items.stream()
                    .filter(String.class::isInstance)
                    .map(String.class::cast)
                    .toList();
        }
        return value instanceof String single ? List.of(single) : List.of();
    }
}
