package dev.tokengate.autoconfigure;

import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The decision of {@link DecoderChoice}, as a bean.
 *
 * @param other what decodes in place of ours, such as "the bean jwtDecoder"; empty where we do or nothing does
 * @param cause why Spring's keys were left to Boot; empty if they were not
 */
public record WhoDecodes(boolean tokengate, String other, String cause) {
    /** The bean's name where we decode, for {@code @ConditionalOnBean}. */
    public static final String TOKENGATE = "tokengateDecodes";

    private static final Logger LOG = LoggerFactory.getLogger(WhoDecodes.class);

    /** Any other setting is taken to need our decoder, so that a new one cannot be ignored by oversight. */
    private static final String HOLD_FOR_ANY_DECODER =
            "allowed-clients|groups-claim|issuer\\.(claims\\..+|require-claims)"
                    + "|public-url|data-dir|resources|(api|cookie|cors|hooks|local|revocation)\\..+";

    /** The first setting that only our decoder could honour. */
    static Optional<String> decoderSettingIn(SettingsReader reader) {
        // A hook that verifies the issuer's signature fetches keys by itself.
        boolean hook = reader.explicitKeys().stream().anyMatch(key -> key.startsWith("tokengate.hooks.logout."));
        String others = HOLD_FOR_ANY_DECODER + (hook ? "|(http|keys)\\..+" : "");
        return reader.firstSet("(?!tokengate\\.(" + others + ")$).+");
    }

    /** Also says who decodes, in one line of the log. */
    TrustSettings trust(Settings settings, SettingsReader reader) {
        if (tokengate) {
            return ourTrust(settings, reader);
        }
        decoderSettingIn(reader).ifPresent(key -> {
            throw new SettingsException(
                    key,
                    "needs Tokengate's decoder, but " + (other.isEmpty() ? "no issuer is set" : other + " decodes"),
                    "Remove the setting, or let Tokengate decode: set " + TrustSettings.MAIN_ISSUER
                            + ".issuer-uri and have no decoder of your own.");
        });
        String gains =
                "Tokengate's own would add a token cache, keys that outlast an outage of the issuer, exact reasons, stricter checks and DPoP.";
        if (!cause.isEmpty()) {
            LOG.warn("{} decodes tokens, since Tokengate's does not take these settings: {} {}", other, cause, gains);
        } else if (!other.isEmpty()) {
            LOG.info(
                    "Tokens are decoded by {}, and Tokengate applies its policy to them. With an issuer-uri and without that decoder, {}",
                    other,
                    gains);
        } else {
            LOG.info("No issuer is set, so Tokengate decodes nothing. Its policy holds in any chain with a decoder.");
        }
        return new TrustSettings(List.of(), reader.audiences(), false, reader.sslBundle(settings));
    }

    private static TrustSettings ourTrust(Settings settings, SettingsReader reader) {
        TrustSettings trust = reader.trust(settings);
        List<String> issuers =
                trust.issuers().stream().map(IssuerSettings::issuerUri).toList();
        if (issuers.isEmpty() && !trust.local()) {
            throw TrustSettings.noIssuer();
        }
        LOG.info("Tokengate decodes tokens, from {}.", issuers.isEmpty() ? "the profile local" : issuers);
        if (reader.namesIssuer()
                && reader.audiences().isEmpty()
                && issuers.size() > settings.extraIssuers().size()
                && !trust.issuers().get(0).forTenant("any").isOktaServer()) {
            LOG.warn(
                    "No audience is set, so tokens must have Okta's default, api://default, in aud. Set {}.audiences.",
                    TrustSettings.MAIN_ISSUER);
        }
        return trust;
    }
}
