package dev.tokengate.token;

import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;

/** Spring's {@link Jwt} for a token that passed every check. Unlike Spring's own, it never invents an {@code iat}. */
public final class VerifiedJwt extends Jwt {
    private static final long serialVersionUID = 1L;

    private final transient Caller caller;
    private final boolean local;

    VerifiedJwt(String text, Map<String, Object> header, Claims claims, String groupsClaim, boolean local) {
        // Spring insists on iat before exp; getIssuedAt below answers for it instead.
        super(text, null, claims.time("exp"), header, inSpringsTypes(claims));
        this.caller = new Caller(claims, groupsClaim);
        this.local = local;
    }

    public Caller caller() {
        return caller;
    }

    boolean isLocal() {
        return local;
    }

    @Override
    public @Nullable Instant getIssuedAt() {
        return caller.issuedAt();
    }

    private static Map<String, Object> inSpringsTypes(Claims claims) {
        Map<String, Object> converted = new LinkedHashMap<>(claims.all());
        converted.values().removeIf(Objects::isNull);
        for (String time : List.of("exp", "iat", "nbf")) {
            converted.computeIfPresent(time, (name, seconds) -> claims.time(name));
        }
        converted.computeIfPresent("aud", (name, audience) -> claims.audiences());
        // Spring refuses an empty map. A token without exp is about to be refused, with a better reason.
        converted.putIfAbsent("exp", Instant.EPOCH);
        return converted;
    }
}
