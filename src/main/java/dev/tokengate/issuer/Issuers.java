package dev.tokengate.issuer;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.ResourceUtils;

/** The configured issuers, the main one first. Creating them fetches nothing. */
public final class Issuers implements AutoCloseable {
    private final List<Issuer> all;
    private final List<RemoteKeys> remote = new ArrayList<>();

    public Issuers(Settings settings, TrustSettings trust, IssuerClient client, Clock clock) {
        List<Issuer> issuers = new ArrayList<>();
        for (IssuerSettings issuer : trust.issuers()) {
            String section = issuers.isEmpty() ? "tokengate.issuer" : TrustSettings.sectionOf(issuers.size());
            List<RSAKey> decryption = issuer.decryptionKeyLocations().stream()
                    .map(file -> decryptionKey(section + ".decryption-key-locations", file))
                    .toList();
            String location = issuer.publicKeyLocation();
            if (location != null) {
                String setting = TrustSettings.sectionOf(issuers.size()) + ".public-key-location";
                issuers.add(new Issuer(issuer, keysInFile(setting, location, issuer.jwsAlgorithms()), decryption));
            } else {
                URI keysUrl = issuer.jwkSetUri() == null ? null : URI.create(issuer.jwkSetUri());
                RemoteKeys keys = new RemoteKeys(issuer.issuerUri(), keysUrl, client, settings.keys(), clock);
                remote.add(keys);
                issuers.add(new Issuer(issuer, keys, decryption));
            }
        }
        this.all = List.copyOf(issuers);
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

    private static FixedKeys keysInFile(String setting, String location, List<String> algorithms) {
        String names = naming(location);
        List<VerificationKey> keys;
        try {
            keys = KeyFile.publicKeys(read(location));
        } catch (IOException | IllegalArgumentException e) {
            throw new SettingsException(
                    setting, names + faultOf(location, e), "Give the path of the issuer's public key in PEM form.");
        }
        if (keys.stream().anyMatch(VerificationKey::isWeak)) {
            throw new SettingsException(
                    setting, names + "holds an RSA key that is too weak", "Use a key of at least 2048 bits.");
        }
        if (algorithms.stream()
                .map(JWSAlgorithm::parse)
                .noneMatch(pinned -> keys.stream().anyMatch(key -> key.suits(pinned)))) {
            throw new SettingsException(
                    setting, names + "suits none of " + algorithms, "List the key's algorithm in jws-algorithms.");
        }
        return new FixedKeys(keys);
    }

    private static RSAKey decryptionKey(String setting, String location) {
        try {
            return KeyFile.decryptionKey(read(location));
        } catch (IOException | IllegalArgumentException e) {

            throw new SettingsException(
                    setting,
                    naming(location) + faultOf(location, e),
                    "Give the path of an RSA private key; `tokengate keygen --alg RSA-OAEP-256` makes one.");
        }
    }

    /** A key pasted in place of its path must not reach the log. */
    private static String naming(String location) {
        return "names " + (KeyFile.looksLikeKey(location) ? "a key in place of its file" : Printable.quote(location))
                + ", which ";
    }

    private static String faultOf(String location, Exception cause) {
        return KeyFile.looksLikeKey(location) ? "is no path" : String.valueOf(cause.getMessage());
    }

    /** Files and the class path only: a URL here would bypass the one client. */
    private static String read(String location) throws IOException {
        if (location.startsWith("classpath:")) {
            ClassPathResource resource = new ClassPathResource(location.substring("classpath:".length()));
            if (!resource.exists()) {
                throw new IOException("does not exist");
            }
            try (InputStream in = resource.getInputStream()) {
                return TextFile.read(in);
            }
        }
        return TextFile.read(
                location.startsWith("file:") ? ResourceUtils.getFile(location).toPath() : Path.of(location));
    }
}
