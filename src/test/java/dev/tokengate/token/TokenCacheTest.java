package dev.tokengate.token;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.issuer.VerificationKey;
import dev.tokengate.testing.FakeOkta;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class TokenCacheTest {
    @Test
    void staysWithinItsSizeAndZeroTurnsItOff() throws Exception {
        try (FakeOkta okta = FakeOkta.start()) {
            FixedKeys keys = new FixedKeys(List.of(VerificationKey.ofPublic(okta.signingKey())));
            TrustedIssuer issuer = TrustedIssuer.of(okta.issuer(), List.of(FakeOkta.AUDIENCE), List.of("RS256"), keys);
            Policy policy = new Policy(
                    Policy.Kind.ACCESS, List.of(issuer), List.of(), Duration.ZERO, "groups", null, null, false);
            TokenCache small = new TokenCache(50_000);
            TokenCache off = new TokenCache(0);

            for (int i = 0; i < 40; i++) {
                String token = okta.token().sign();
                for (TokenCache cache : List.of(small, small, off, off)) {
                    new TokenDecoder(
                                    new Examination.Setting(policy, Introspection.NONE, List.of(), Clock.systemUTC()),
                                    cache)
                            .decode(token);
                }
            }

            assertThat(small.bytes()).isBetween(25_000L, 50_000L);
            assertThat(small.hits()).isPositive();
            assertThat(off.hits()).isZero();
        }
    }
}
