package dev.tokengate.autoconfigure;

import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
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

    /** Any other setting is taken to need our decoder, so that a new one cannot be ignored by oversight. */
    private static final Pattern HOLDS_FOR_ANY_DECODER = Pattern.compile(
            "tokengate\\.(allowed-clients|groups-claim|issuer\\.(claims\\..+|require-claims)|public-url|data-dir|resources|(api|cookie|cors|hooks|local|revocation)\\..+)");

    /** A hook that verifies the issuer's signature fetches keys by itself. */
    private static final Pattern HOLDS_FOR_A_SIGNED_HOOK = Pattern.compile("tokengate\\.(http|keys)\\..+");

    /** The first setting that only our decoder could honour. */
    static Optional<String> decoderSettingIn(SettingsReader reader) {
        boolean hook = reader.explicitKeys().stream().anyMatch(key -> key.startsWith("tokengate.hooks.logout."));
        return reader.explicitKeys().stream()
                .filter(key -> !HOLDS_FOR_ANY_DECODER.matcher(key).matches()
                        && !(hook && HOLDS_FOR_A_SIGNED_HOOK.matcher(key).matches()))
                .filter(reader::isSet)
                .sorted()
                .findFirst();
    }

    /** Also says who decodes, in one line of the log. */
    TrustSettings trust(Settings settings, SettingsReader reader) {
        Logger log = LoggerFactory.getLogger(WhoDecodes.class);
        if (tokengate) {
            TrustSettings trust = reader.trust(settings);
            if (trust.issuers().isEmpty() && !trust.local()) {
                throw TrustSettings.noIssuer();
            }
            log.info(
                    "Tokengate decodes tokens, from {}.",
                    trust.issuers().isEmpty()
                            ? "the profile local"
                            : trust.issuers().stream()
                                    .map(IssuerSettings::issuerUri)
                                    .toList());
            if (reader.namesIssuer()
                    && reader.audiences().isEmpty()
                    && trust.issuers().size() > settings.extraIssuers().size()
                    && !trust.issuers().get(0).forTenant("any").isOktaServer()) {
                log.warn(
                        "No audience is set, so tokens must have Okta's default, api://default, in aud. Set {}.audiences.",
                        TrustSettings.MAIN_ISSUER);
            }
            return trust;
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
            log.warn(
                    "Spring Boot's decoder decodes tokens, since Tokengate's does not take these settings: {} {}",
                    cause,
                    gains);
        } else if (!other.isEmpty()) {
            log.info(
                    "Tokens are decoded by {}, and Tokengate applies its policy to them. With an issuer-uri and without that decoder, {}",
                    other,
                    gains);
        } else {
            log.info(
                    "Tokengate decodes nothing, since no issuer is set. It applies its policy in any chain that has a decoder of its own.");
        }
        return new TrustSettings(List.of(), reader.audiences(), false, reader.sslBundle(settings));
    }
}
