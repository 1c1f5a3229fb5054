package dev.tokengate.issuer;

import static dev.tokengate.settings.HttpSettings.originOf;

import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.IntrospectionSettings.Mode;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import java.net.URI;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The configured issuers, the main one first. Creating them fetches nothing. */
public final class Issuers implements AutoCloseable {
    private final Settings settings;
    private final List<IssuerSettings> configured;
    private final IssuerClient client;
    private final Reloader reloader;
    private final Supplier<@Nullable String> clientSecret;
    private final Clock clock;
    private final List<RemoteKeys> remote = new ArrayList<>();
    private final List<Issuer> all;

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
        this.settings = settings;
        this.configured = trust.issuers();
        this.client = client;
        this.reloader = reloader;
        this.clientSecret = clientSecret;
        this.clock = clock;
        this.all = configured.stream().map(this::create).toList();
    }

    public List<Issuer> all() {
        return all;
    }

    void start() {
        remote.forEach(RemoteKeys::start);
    }

    @Override
    public void close() {
        remote.forEach(RemoteKeys::close);
    }

    private Issuer create(IssuerSettings issuer) {
        String springSection = settings.sectionOf(issuer, TrustSettings.MAIN_ISSUER);
        String ownSection = settings.sectionOf(issuer, "tokengate.issuer");
        HttpGet http = BearerTokenFile.reloaded(ownSection + ".bearer-token-file", issuer, client, reloader);
        String keyFile = issuer.publicKeyLocation();
        return new Issuer(
                issuer,
                keyFile != null
                        ? IssuerFiles.publicKeys(
                                springSection + ".public-key-location", keyFile, issuer.jwsAlgorithms(), reloader)
                        : remoteKeys(issuer, http),
                IssuerFiles.decryptionKeys(
                        ownSection + ".decryption-key-locations", issuer.decryptionKeyLocations(), reloader),
                http,
                introspector(issuer, http));
    }

    private KeySource remoteKeys(IssuerSettings issuer, HttpGet http) {
        if (issuer.hasKeysPerTenant()) {
            return new FixedKeys(List.of());
        }
        KeyEndpoint endpoint = new KeyEndpoint(new Discovery(issuer.issuerUri(), http), issuer.jwkSetUri(), http);
        RemoteKeys keys = new RemoteKeys(endpoint, settings.keys(), clock);
        remote.add(keys);
        return keys;
    }

    private @Nullable Introspector introspector(IssuerSettings issuer, HttpGet http) {
        IssuerSettings main = configured.get(0);
        String clientId = settings.client().id();
        String endpoint = issuer.introspectionUri();
        // The client secret belongs to the main issuer's org, and goes elsewhere only where the settings send it.
        boolean ofMainOrg = issuer.canBeCalled(settings.http())
                && main.isUrl()
                && originOf(issuer.issuerUri()).equalsIgnoreCase(originOf(main.issuerUri()));
        if (clientId != null && (ofMainOrg || endpoint != null)) {
            return new Introspector(
                    new Discovery(issuer.issuerUri(), http),
                    endpoint == null ? null : URI.create(endpoint),
                    client,
                    new ClientCredentials(
                            clientId, clientSecret, settings.client().authMethod()),
                    settings.introspection(),
                    clock);
        }
        if (endpoint != null) {
            throw new SettingsException(
                    "tokengate.client.id",
                    "is not set, and the introspection-uri of " + issuer.issuerUri() + " needs it",
                    "Set the client's id and secret, or remove that address.");
        }
        if (issuer.equals(main) && settings.introspection().mode() != Mode.OFF) {
            throw new SettingsException(
                    "tokengate.issuer.introspection-uri",
                    "is not set, and an issuer that is no URL, or a plain http one, cannot be asked for it",
                    "Give the address of the introspection endpoint.");
        }
        return null;
    }
}
