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
        Reloadable<List<VerificationKey>> file = reloader.watch(setting, filesAmong(List.of(location)), () -> {
            try {
                return usable(KeyFile.publicKeys(read(location)), algorithms);
            } catch (IOException | IllegalArgumentException e) {
                throw invalid(setting, location, e, "Give the path of the issuer's public key in PEM form.");
            }
        });
        return new FixedKeys(file, () -> file.state().error());
    }

    private static List<VerificationKey> usable(List<VerificationKey> keys, List<String> algorithms)
            throws IOException {
        if (keys.stream().anyMatch(VerificationKey::isWeak)) {
            throw new IOException("holds an RSA key that is too weak: it needs at least 2048 bits");
        }
        if (algorithms.stream()
                .map(JWSAlgorithm::parse)
                .noneMatch(pinned -> keys.stream().anyMatch(key -> key.suits(pinned)))) {
            throw new IOException("suits none of " + algorithms + "; jws-algorithms must list the key's algorithm");
        }
        return keys;
    }

    static Supplier<List<RSAKey>> decryptionKeys(String setting, List<String> locations, Reloader reloader) {
        if (locations.isEmpty()) {
            return List::of;
        }
        return reloader.watch(setting, filesAmong(locations), () -> {
            List<RSAKey> keys = new ArrayList<>();
            for (String location : locations) {
                try {
                    keys.addAll(KeyFile.decryptionKeys(read(location)));
                } catch (IOException | IllegalArgumentException e) {
                    String fix =
                            "Give the path of an RSA private key; `tokengate keygen --alg RSA-OAEP-256` makes one.";
                    throw invalid(setting, location, e, fix);
                }
            }
            String fix = "Remove the retired ones: a token without a kid is tried with each.";
            require(keys.size() <= MAX_DECRYPTION_KEYS, setting, "holds more than 5 keys", fix);
            return List.copyOf(keys);
        });
    }

    /** Spring Boot's own watcher waits for ten quiet seconds, so the bundle's files are polled like the others. */
    static Supplier<Optional<SslBundle>> trustBundle(String name, Environment environment, Reloader reloader) {
        String setting = "tokengate.http.ssl-bundle";
        List<Path> files = filesAmong(NamedBundle.reloadedLocations(name, environment));
        return reloader.watch(setting, files, () -> {
            for (Path file : files) {
                require(
                        isWhole(file),
                        setting,
                        "has a PEM block that is cut short in " + file,
                        "Write the whole file.");
            }
            return Optional.of(NamedBundle.load(setting, name, environment));
        });
    }

    /** Spring Boot skips a certificate that is cut short, and would load the rest as if the file were whole. */
    private static boolean isWhole(Path file) {
        try {
            String text = TextFile.read(file);
            return countOccurrencesOf(text, "-----BEGIN") == countOccurrencesOf(text, "-----END");
        } catch (IOException notPem) {
            // A key store is binary. Loading the bundle reports a file that cannot be read.
            return true;
        }
    }

    /** A key that was pasted in place of its path must not reach the log. */
    private static SettingsException invalid(String setting, String location, Exception cause, String fix) {
        String problem = KeyFile.looksLikeKey(location)
                ? "names a key in place of its file, which is no path"
                : "names " + Printable.quote(location) + ", which " + cause.getMessage();
        return new SettingsException(setting, problem, fix);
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
