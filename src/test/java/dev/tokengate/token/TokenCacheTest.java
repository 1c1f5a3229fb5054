package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JOSEException;
import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import java.math.BigInteger;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.SerializationUtils;

class TokenCacheTest {
    private final FakeOkta okta = FakeOkta.start();

    @AfterEach
    void stop() {
        okta.close();
    }

    private TokenDecoder decoderWith(TokenCache cache) throws JOSEException {
        FixedKeys keys = new FixedKeys(List.of(VerificationKey.ofPublic(okta.signingKey())));
        TrustedIssuer issuer = TrustedIssuer.of(okta.issuer(), List.of(FakeOkta.AUDIENCE), List.of("RS256"), keys);
        Policy policy = new Policy(
                Policy.Profile.ACCESS_TOKEN, List.of(issuer), List.of(), Duration.ZERO, "groups", null, Set.of());
        return new TokenDecoder(new Examination.Context(policy, null, null, List.of(), Clock.systemUTC()), cache);
    }

    private static TokenCache cacheOf(long bytes) {
        return new TokenCache(bytes, Clock.systemUTC());
    }

    @Test
    void staysWithinItsSizeAndZeroTurnsItOff() throws Exception {
        TokenCache small = cacheOf(10_000);
        TokenCache off = cacheOf(0);
        for (int i = 0; i < 40; i++) {
            String token = okta.token().sign();
            for (TokenCache cache : List.of(small, small, off, off)) {
                decoderWith(cache).decode(token);
            }
        }
        assertThat(small.bytes()).isBetween(5_000L, 10_000L);
        assertThat(small.hits()).isPositive();
        assertThat(off.hits()).isZero();
    }

    @Test
    void parsedClaimsAreKeptOnlyOnceReadAndWhileThereIsRoom() throws Exception {
        TokenCache cache = cacheOf(100_000);
        TokenDecoder decoder = decoderWith(cache);
        List<String> tokens =
                IntStream.range(0, 120).mapToObj(i -> okta.token().sign()).toList();
        decoder.decode(tokens.get(0));
        long unread = cache.bytes();
        assertThat(decoder.decode(tokens.get(0)).caller().scopes()).isNotNull();
        assertThat(cache.bytes()).isEqualTo(unread);

        assertThat(decoder.decode(tokens.get(0)).caller().claims()).containsKey("iss");
        Map<String, Object> claims = decoder.decode(tokens.get(0)).caller().claims();
        assertThat(decoder.decode(tokens.get(0)).caller().claims()).isSameAs(claims);

        IntStream.range(0, 3).forEach(round -> tokens.forEach(decoder::decode));
        long misses = cache.misses();
        tokens.forEach(decoder::decode);

        assertThat(cache.misses()).isEqualTo(misses);
        assertThat(decoder.decode(tokens.get(0)).caller().claims())
                .isNotSameAs(claims)
                .isEqualTo(claims);
    }

    @Test
    void groupsThatNoOtherTokenHasCountAgainstTheSize() throws Exception {
        TokenCache cache = cacheOf(100_000);
        List<String> groups = IntStream.range(0, 300)
                .mapToObj(i -> "Engineering department group " + i)
                .toList();
        decoderWith(cache).decode(okta.token().claim("groups", groups).sign());
        assertThat(cache.bytes()).isGreaterThan(300 * 50);
    }

    /** The smaller cache has no room to keep the parsed claims. */
    @ParameterizedTest
    @ValueSource(longs = {1_000_000, 6000})
    void aCachedTokenReadsLikeANewOne(long bytes) throws Exception {
        TokenCache cache = cacheOf(bytes);
        TokenDecoder decoder = decoderWith(cache);
        String token = okta.token()
                .claim("groups", List.of("Ärzte", "b"))
                .claim("email", "a@example.com")
                .claim("nothing", null)
                .claim("big", new BigInteger("18446744073709551615"))
                .claim("act", Map.of("sub", "agent", "act", Map.of("sub", "planner")))
                .sign();
        VerifiedJwt first = decoder.decode(token);
        for (VerifiedJwt again : List.of(
                decoder.decode(token), decoder.decode(token), SerializationUtils.clone(decoder.decode(token)))) {
            assertThat(Json.write(again.caller())).isEqualTo(Json.write(first.caller()));
            assertThat(again.getClaims()).isEqualTo(first.getClaims()).doesNotContainKeys("nothing", "cnf");
            assertThat(again.getClaims())
                    .containsEntry("aud", List.of(FakeOkta.AUDIENCE))
                    .containsEntry("exp", first.getExpiresAt());
            assertThat(again.getHeaders()).isEqualTo(first.getHeaders()).containsEntry("alg", "RS256");
            assertThat(again.getTokenValue()).isEqualTo(token);
            assertThat(again.summary().actingParties()).containsExactly("agent", "planner");
            assertThatThrownBy(() -> again.caller().claims().remove("sub"))
                    .isInstanceOf(UnsupportedOperationException.class);
            assertThatThrownBy(() -> again.getClaims().clear()).isInstanceOf(UnsupportedOperationException.class);
        }
        assertThat(cache.hits()).isEqualTo(3);
    }

    @Test
    void oneChangedCharacterIsAnotherToken() throws Exception {
        TokenDecoder decoder = decoderWith(cacheOf(1_000_000));
        String token = okta.token().sign();
        decoder.decode(token);
        // The last character has bits that no decoder reads.
        for (int at = 0; at < token.length() - 1; at += 7) {
            for (char other : new char[] {token.charAt(at) == 'A' ? 'B' : 'A', (char) (token.charAt(at) + 256)}) {
                String changed = token.substring(0, at) + other + token.substring(at + 1);
                assertThatThrownBy(() -> decoder.decode(changed)).isInstanceOf(RefusedException.class);
            }
        }
    }
}
