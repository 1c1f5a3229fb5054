package dev.tokengate.key;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.text.Printable;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A JWKS, read entry by entry so that one bad entry cannot take the others with it.
 *
 * @param skipped why each entry that was left out is of no use
 */
public record KeySet(List<VerificationKey> keys, List<String> skipped) {

    public static KeySet of(List<?> entries) {
        List<VerificationKey> keys = new ArrayList<>();
        List<String> skipped = new ArrayList<>();
        for (int i = 0; i < entries.size(); i++) {
            try {
                Map<String, Object> entry =
                        JSONObjectUtils.getJSONObject(Collections.singletonMap("key", entries.get(i)), "key");
                JWK jwk = JWK.parse(entry);
                if (jwk.isPrivate()) {
                    throw new JOSEException("it holds secret material, which anyone could now sign with");
                }
                keys.add(VerificationKey.ofPublic(jwk, Objects.toString(entry.get("issuer"), null)));
            } catch (ParseException | JOSEException | RuntimeException e) {
                skipped.add("entry " + (i + 1) + ": " + Printable.quote(e.getMessage()));
            }
        }
        return new KeySet(List.copyOf(keys), List.copyOf(skipped));
    }
}
