package dev.tokengate.token;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What every use of a token needs, read once from its claims. It is all that the cache keeps of them.
 *
 * @param actingParties every subject and client that the {@code act} chain names
 */
record Facts(
        @Nullable String id,
        @Nullable String subject,
        @Nullable String userId,
        @Nullable String email,
        @Nullable String clientId,
        @Nullable String issuer,
        List<String> audiences,
        List<String> scopes,
        List<String> groups,
        List<String> actingParties,
        Terms terms)
        implements Serializable {

    static Facts of(Claims claims, Mapping mapping) {
        return of(claims, mapping, mapping.scopes(claims), mapping.groups(claims));
    }

    static Facts of(Claims claims, Mapping mapping, List<String> scopes, List<String> groups) {
        List<String> actingParties = new ArrayList<>();
        for (Claims actor : claims.actors()) {
            Stream.concat(Claims.PARTIES.stream().map(actor::text), Stream.of(mapping.client(actor)))
                    .distinct()
                    .filter(Objects::nonNull)
                    .forEach(actingParties::add);
        }
        return new Facts(
                claims.text("jti"),
                claims.text("sub"),
                mapping.userId(claims),
                claims.text("email"),
                mapping.client(claims),
                claims.text("iss"),
                mapping.audiences(claims),
                scopes,
                groups,
                List.copyOf(actingParties),
                Terms.of(claims));
    }
}
