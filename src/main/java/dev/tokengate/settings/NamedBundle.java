package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import dev.tokengate.text.Printable;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.ssl.JksSslBundleProperties;
import org.springframework.boot.autoconfigure.ssl.PemSslBundleProperties;
import org.springframework.boot.autoconfigure.ssl.PropertiesSslBundle;
import org.springframework.boot.autoconfigure.ssl.SslProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.Environment;

/** A {@code spring.ssl.bundle}, built without the application context, which the command line does not have. */
public final class NamedBundle {
    private NamedBundle() {}

    /** @param key the setting that names it */
    public static SslBundle load(String key, String name, Environment environment) {
        SslProperties.Bundles bundles = bundlesIn(environment);
        PemSslBundleProperties pem = bundles.getPem().get(name);
        JksSslBundleProperties jks = bundles.getJks().get(name);
        if (pem == null && jks == null) {
            throw new SettingsException(
                    key,
                    "names the bundle " + Printable.quote(name) + ", which is not defined",
                    "Set spring.ssl.bundle.pem." + name + ".truststore.certificate to your CA's file.");
        }
        try {
            SslBundle bundle =
                    pem != null ? PropertiesSslBundle.get(pem) : PropertiesSslBundle.get(requireNonNull(jks));
            bundle.createSslContext();
            return bundle;
        } catch (RuntimeException e) {
            String cause = NestedExceptionUtils.getMostSpecificCause(e).getMessage();
            throw new SettingsException(key, "cannot be loaded: " + cause, "Check the files that the bundle names.");
        }
    }

    /** The bundle's files if it has {@code reload-on-update}, and otherwise none. */
    public static List<String> reloadedLocations(String name, Environment environment) {
        SslProperties.Bundles bundles = bundlesIn(environment);
        PemSslBundleProperties pem = bundles.getPem().get(name);
        JksSslBundleProperties jks = bundles.getJks().get(name);
        Stream<@Nullable String> locations = Stream.empty();
        if (pem != null && pem.isReloadOnUpdate()) {
            locations = Stream.of(
                    pem.getTruststore().getCertificate(),
                    pem.getKeystore().getCertificate(),
                    pem.getKeystore().getPrivateKey());
        } else if (jks != null && jks.isReloadOnUpdate()) {
            locations = Stream.of(
                    jks.getTruststore().getLocation(), jks.getKeystore().getLocation());
        }
        return locations.filter(Objects::nonNull).toList();
    }

    private static SslProperties.Bundles bundlesIn(Environment environment) {
        return Binder.get(environment)
                .bindOrCreate("spring.ssl", SslProperties.class)
                .getBundle();
    }
}
