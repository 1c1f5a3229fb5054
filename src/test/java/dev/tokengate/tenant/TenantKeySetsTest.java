package dev.tokengate.tenant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.issuer.HttpGet;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.MutableClock;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.mock.env.MockEnvironment;

class TenantKeySetsTest {
    /** One real reply is replayed, which spares 10,000 calls. */
    @Test
    void anIssuerThatHasKeysForEveryNameGets10000LookupsAndThenTwoASecond() throws IssuerException {
        LoggingSystem logging = LoggingSystem.get(getClass().getClassLoader());
        logging.setLogLevel(RemoteKeys.class.getName(), LogLevel.WARN);
        MutableClock clock = new MutableClock();
        clock.freezeAt(Instant.now());
        AtomicInteger fetches = new AtomicInteger();
        try (FakeOkta okta = FakeOkta.start()) {
            SettingsReader reader = new SettingsReader(new MockEnvironment()
                    .withProperty("tokengate.extra-issuers[0].issuer-uri", okta.orgIssuer() + "/{tenant}")
                    .withProperty("tokengate.extra-issuers[0].jwk-set-uri", okta.keysUrl() + "?for={tenant}")
                    .withProperty("tokengate.extra-issuers[0].tenants", "*"));
            Settings settings = reader.settings();
            IssuerReply keys = new IssuerClient(settings.http(), null).get(URI.create(okta.keysUrl()));
            HttpGet replay = url -> {
                fetches.incrementAndGet();
                return keys;
            };
            Issuer template = new Issuer(
                    reader.trust(settings).issuers().get(0), new FixedKeys(List.of()), List::of, replay, null);

            try (TenantKeySets sets = new TenantKeySets(template, settings.keys(), clock)) {
                for (int i = 0; i < 10_000; i++) {
                    assertThat(sets.of("name" + i).find(null)).hasSize(1);
                }
                assertLimited(sets);
                assertThat(sets.of("name0").find(null)).as("a known tenant").hasSize(1);
                assertThat(fetches).hasValue(10_000);

                clock.advance(Duration.ofSeconds(1));
                assertThat(sets.of("first").find(null)).hasSize(1);
                assertThat(sets.of("second").find(null)).hasSize(1);
                assertLimited(sets);
                assertThat(fetches).hasValue(10_002);
            }
        } finally {
            logging.setLogLevel(RemoteKeys.class.getName(), null);
        }
    }

    private static void assertLimited(TenantKeySets sets) {
        assertThatThrownBy(() -> sets.of("one-more").find(null)).hasMessageContaining("too many unknown tenants");
    }
}
