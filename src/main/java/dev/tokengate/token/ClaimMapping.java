package dev.tokengate.token;

import dev.tokengate.settings.ClaimNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * Which of a token's claims give its scopes, groups and client, by its issuer's settings.
 *
 * @param groupsClaim for an issuer that names none of its own
 */
record ClaimMapping(ClaimNames names, String groupsClaim) {
    List<String> scopeClaims(Claims claims) {
        List<String> named = names.scopes().isEmpty() ? List.of(claims.has("scp") ? "scp" : "scope") : names.scopes();
        return present(claims, named);
    }

    List<String> groupClaims(Claims claims) {
        return present(claims, names.groups().isEmpty() ? List.of(groupsClaim) : names.groups());
    }

    @Nullable
    String clientClaim(Claims claims) {
        return first(present(claims, names.client()));
    }

    @Nullable
    String userIdClaim(Claims claims) {
        return first(present(claims, names.userId()));
    }

    List<String> scopes(Claims claims) {
        return joined(
                scopeClaims(claims),
                name -> claims.at(name) instanceof String spaced
                        ? List.of(StringUtils.tokenizeToStringArray(spaced, " "))
                        : claims.values(name));
    }

    /** Unless the settings name the claims, exactly what stock Spring grants: it reads scope before scp, and no object. */
    List<String> scopeAuthorities(Claims claims) {
        if (!names.scopes().isEmpty()) {
            return scopes(claims);
        }
        String name = claims.has("scope") ? "scope" : "scp";
        return claims.at(name) instanceof String spaced
                ? List.of(StringUtils.tokenizeToStringArray(spaced, " ", false, true))
                : claims.strings(name);
    }

    List<String> actingParties(Claims claims) {
        List<String> parties = new ArrayList<>();
        for (Claims actor : claims.actors()) {
            Stream.concat(Claims.PARTIES.stream().map(actor::text), Stream.of(client(actor)))
                    .distinct()
                    .filter(Objects::nonNull)
                    .forEach(parties::add);
        }
        return List.copyOf(parties);
    }

    List<String> groups(Claims claims) {
        return joined(groupClaims(claims), claims::values);
    }

    @Nullable
    String client(Claims claims) {
        return claims.identifier(clientClaim(claims));
    }

    @Nullable
    String userId(Claims claims) {
        return claims.identifier(userIdClaim(claims));
    }

    boolean readsAsIdentifier(String name) {
        return name.equals("sub")
                || name.equals("jti")
                || names.client().contains(name)
                || names.userId().contains(name);
    }

    List<String> audiences(Claims claims) {
        return claims.strings(names.audience());
    }

    private static List<String> present(Claims claims, List<String> names) {
        List<String> found = new ArrayList<>(names);
        found.removeIf(name -> claims.at(name) == null);
        return found;
    }

    private static List<String> joined(List<String> names, Function<String, List<String>> values) {
        return names.size() == 1
                ? values.apply(names.get(0))
                : names.stream().map(values).flatMap(List::stream).distinct().toList();
    }

    private static @Nullable String first(List<String> names) {
        return names.isEmpty() ? null : names.get(0);
    }
}
