package dev.tokengate.issuer;

import static dev.tokengate.settings.SettingsException.require;
import static org.springframework.util.StringUtils.countOccurrencesOf;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.reload.Reloadable;
import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.NamedBundle;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.ResourceUtils;

/** Loads the keys and certificates that the settings name, and reloads them when they change. */
final class IssuerFiles {
    private static final int MAX_DECRYPTION_KEYS = 5;
    private static final String CLASS_PATH = "classpath:";

    private IssuerFiles() {}

    static KeySource publicKeys(String setting, String location, List<String> algorithms, Reloader reloader) {
        return new FileKeys(reloader.watch(
                setting, filesAmong(List.of(location)), () -> readPublicKeys(setting, location, algorithms)));
    }

    static Supplier<List<RSAKey>> decryptionKeys(String setting, List<String> locations, Reloader reloader) {
        return locations.isEmpty()
                ? List::of
                : reloader.watch(setting, filesAmong(locations), () -> readDecryptionKeys(setting, locations));
    }

    /** Spring Boot's own watcher waits for ten quiet seconds, so the bundle's files are polled like the others. */
    static Supplier<Optional<SslBundle>> trustBundle(String name, Environment environment, Reloader reloader) {
        String setting = "tokengate.http.ssl-bundle";
        List<Path> files = filesAmong(NamedBundle.reloadedLocations(name, environment));
        return reloader.watch(setting, files, () -> {
            files.forEach(file -> requireWholePem(setting, file));
            return Optional.of(NamedBundle.load(setting, name, environment));
        });
    }

    /** Spring Boot skips a certificate that is cut short, and would load the rest as if the file were whole. */
    private static void requireWholePem(String setting, Path file) {
        try {
            String text = TextFile.read(file);
            if (countOccurrencesOf(text, "-----BEGIN") != countOccurrencesOf(text, "-----END")) {
                throw invalid(setting, file.toString(), "has a PEM block that is cut short", "Write the whole file.");
            }
        } catch (IOException notPem) {
            // A key store is binary. Loading the bundle reports a file that cannot be read.
        }
    }

    private record FileKeys(Reloadable<FixedKeys> file) implements KeySource {
        @Override
        public List<VerificationKey> find(@Nullable String kid) {
            return file.get().find(kid);
        }

        @Override
        public boolean stillTrusts(VerificationKey key) {
            return file.get().stillTrusts(key);
        }

        @Override
        public KeyStatus status() {
            Reloadable.State<FixedKeys> state = file.state();
            return new KeyStatus(KeyStatus.idsOf(state.value().keys()), true, state.failing(), null, state.error());
        }
    }

    private static FixedKeys readPublicKeys(String setting, String location, List<String> algorithms) {
        List<VerificationKey> keys;
        try {
            keys = KeyFile.publicKeys(read(location));
        } catch (IOException | IllegalArgumentException e) {
            throw invalid(setting, location, e.getMessage(), "Give the path of the issuer's public key in PEM form.");
        }
        if (keys.stream().anyMatch(VerificationKey::isWeak)) {
            throw invalid(setting, location, "holds an RSA key that is too weak", "Use a key of at least 2048 bits.");
        }
        if (algorithms.stream()
                .map(JWSAlgorithm::parse)
                .noneMatch(pinned -> keys.stream().anyMatch(key -> key.suits(pinned)))) {
            throw invalid(
                    setting, location, "suits none of " + algorithms, "List the key's algorithm in jws-algorithms.");
        }
        return new FixedKeys(keys);
    }

    private static List<RSAKey> readDecryptionKeys(String setting, List<String> locations) {
        List<RSAKey> keys = new ArrayList<>();
        for (String location : locations) {
            try {
                keys.addAll(KeyFile.decryptionKeys(read(location)));
            } catch (IOException | IllegalArgumentException e) {
                throw invalid(
                        setting,
                        location,
                        e.getMessage(),
                        "Give the path of an RSA private key; `tokengate keygen --alg RSA-OAEP-256` makes one.");
            }
        }
        require(
                keys.size() <= MAX_DECRYPTION_KEYS,
                setting,
                "holds more than 5 keys",
                "Remove the retired ones: a token without a kid is tried with each.");
        return List.copyOf(keys);
    }

    /** A key that was pasted in place of its path must not reach the log. */
    private static SettingsException invalid(String setting, String location, @Nullable String problem, String fix) {
        return new SettingsException(
                setting,
                KeyFile.looksLikeKey(location)
                        ? "names a key in place of its file, which is no path"
                        : "names " + Printable.quote(location) + ", which " + problem,
                fix);
    }

    /** Files and the class path only: a URL here would bypass {@link IssuerClient}. */
    private static String read(String location) throws IOException {
        if (!location.startsWith(CLASS_PATH)) {
            return TextFile.read(pathOf(location));
        }
        ClassPathResource resource = new ClassPathResource(location.substring(CLASS_PATH.length()));
        if (!resource.exists()) {
            throw new IOException("does not exist");
        }
        try (InputStream in = resource.getInputStream()) {
            return TextFile.read(in);
        }
    }

    /** The locations that can change while the program runs. */
    static List<Path> filesAmong(List<String> locations) {
        List<Path> files = new ArrayList<>();
        for (String location : locations) {
            try {
                if (!location.startsWith(CLASS_PATH)) {
                    files.add(pathOf(location));
                }
            } catch (IOException | IllegalArgumentException noPath) {
                // Loading it fails too, with a message that names the setting.
            }
        }
        return files;
    }

    private static Path pathOf(String location) throws IOException {
        return location.startsWith("file:") ? ResourceUtils.getFile(location).toPath() : Path.of(location);
    }
}
