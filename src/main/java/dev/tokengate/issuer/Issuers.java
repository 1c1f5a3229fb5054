package dev.tokengate.issuer;

import static dev.tokengate.settings.HttpSettings.originOf;
import static dev.tokengate.settings.SettingsException.require;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.IntrospectionSettings.Mode;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The configured issuers, the main one first. Creating them fetches nothing. */
public final class Issuers implements AutoCloseable {
    private final List<Issuer> all = new ArrayList<>();

    /** For a command: each file is read once. */
    public Issuers(Settings settings, TrustSettings trust, IssuerClient client, Clock clock) {
        this(settings, trust, client, Reloader.manual(clock), settings.client()::secret, clock);
    }

    Issuers(
            Settings settings,
            TrustSettings trust,
            IssuerClient client,
            Reloader reloader,
            Supplier<@Nullable String> clientSecret,
            Clock clock) {
        for (IssuerSettings issuer : trust.issuers()) {
            String springSection = settings.sectionOf(issuer, TrustSettings.MAIN_ISSUER);
            String ownSection = settings.sectionOf(issuer, "tokengate.issuer");
            HttpGet http = BearerTokenFile.reloaded(ownSection + ".bearer-token-file", issuer, client, reloader);
            String keyFile = issuer.publicKeyLocation();
            KeySource keys = keyFile != null
                    ? IssuerFiles.publicKeys(
                            springSection + ".public-key-location", keyFile, issuer.jwsAlgorithms(), reloader)
                    : issuer.hasKeysPerTenant()
                            ? new FixedKeys(List.of())
                            : new RemoteKeys(new KeyEndpoint(issuer, http), settings.keys(), clock);
            Supplier<List<RSAKey>> decryptionKeys = IssuerFiles.decryptionKeys(
                    ownSection + ".decryption-key-locations", issuer.decryptionKeyLocations(), reloader);
            Introspector introspector = canIntrospect(issuer, trust.issuers().get(0), settings)
                    ? new Introspector(issuer, http, client, clientSecret, settings, clock)
                    : null;
            all.add(new Issuer(issuer, keys, decryptionKeys, http, introspector));
        }
    }

    public List<Issuer> all() {
        return Collections.unmodifiableList(all);
    }

    void start() {
        remoteKeys().forEach(RemoteKeys::start);
    }

    @Override
    public void close() {
        remoteKeys().forEach(RemoteKeys::close);
    }

    private Stream<RemoteKeys> remoteKeys() {
        return all.stream()
                .map(Issuer::keys)
                .filter(RemoteKeys.class::isInstance)
                .map(RemoteKeys.class::cast);
    }

    /** The client secret belongs to the main issuer's org, and goes elsewhere only where the settings send it. */
    private static boolean canIntrospect(IssuerSettings issuer, IssuerSettings main, Settings settings) {
        boolean hasClient = settings.client().id() != null;
        if (issuer.introspectionUri() != null) {
            require(
                    hasClient,
                    "tokengate.client.id",
                    "is not set, and the introspection-uri of " + issuer.issuerUri() + " needs it",
                    "Set the client's id and secret, or remove that address.");
            return true;
        }
        boolean possible = hasClient
                && issuer.canBeCalled(settings.http())
                && main.isUrl()
                && originOf(issuer.issuerUri()).equalsIgnoreCase(originOf(main.issuerUri()));
        require(
                possible || !issuer.equals(main) || settings.introspection().mode() == Mode.OFF,
                "tokengate.issuer.introspection-uri",
                "is not set, and an issuer that is no URL, or a plain http one, cannot be asked for it",
                "Give the address of the introspection endpoint.");
        return possible;
    }
}
