package dev.tokengate.settings;

import java.util.List;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Which of an issuer's claims mean what.
 *
 * @param scopes joined; empty for the claim "scp", or else "scope"
 * @param groups joined; empty for {@code tokengate.groups-claim}
 * @param client the first that is present
 * @param userId the first that is present
 */
public record ClaimNames(
        @DefaultValue List<String> scopes,
        @DefaultValue List<String> groups,
        @DefaultValue({"cid", "client_id", "azp", "appid"}) List<String> client,
        @DefaultValue("uid") List<String> userId,
        @DefaultValue("aud") String audience) {
    public static final ClaimNames USUAL =
            new ClaimNames(List.of(), List.of(), List.of("cid", "client_id", "azp", "appid"), List.of("uid"), "aud");

    public ClaimNames {
        Valid.someItems("client", client, "A revoked client is found by this claim.");
        Valid.someItems("user-id", userId, "A revoked user is found by this claim.");
        scopes.forEach(name -> ClaimPath.valid("scopes", name));
        groups.forEach(name -> ClaimPath.valid("groups", name));
        client.forEach(name -> ClaimPath.valid("client", name));
        userId.forEach(name -> ClaimPath.valid("user-id", name));
        ClaimPath.valid("audience", audience);
    }
}
