package dev.tokengate.cli.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.JWK;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.issuer.KeyFile;
import dev.tokengate.issuer.VerificationKey;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads the files that options name, and says what is wrong with one that will not do. */
public final class KeyFiles {
    private KeyFiles() {}

    public static List<VerificationKey> publicKeys(Path file) {
        return read(file, KeyFile::publicKeys);
    }

    static JWK privateKey(Path file) {
        return read(file, KeyFile::privateKey);
    }

    public static JWK anyKey(Path file) {
        return read(file, KeyFile::key);
    }

    /** The bytes of the text, as with SECRET. */
    public static byte[] hmacSecret(Path file) {
        String secret = secret("--secret-file", file).strip();
        if (KeyFile.looksLikeKey(secret)) {
            throw Failure.usage(
                    "The file " + file + " holds a key, which is never taken as an HMAC secret.", "Give it as --key.");
        }
        return secret.getBytes(UTF_8);
    }

    /** Errors name the option and not its value, which by mistake may be the secret itself. */
    public static String secret(String option, Path file) {
        String problem;
        try {
            String text = TextFile.read(file);
            if (!text.isBlank()) {
                return text;
            }
            problem = "is empty";
        } catch (IOException e) {
            problem = e instanceof FileSystemException ? "cannot be opened" : String.valueOf(e.getMessage());
        }
        throw Failure.usage("The file given as " + option + " " + problem + ".", "");
    }

    private static <T> T read(Path file, Parser<T> parser) {
        String text;
        try {
            text = TextFile.read(file);
        } catch (IOException e) {
            boolean binary = file.toString().matches("(?i).*\\.(der|cer|p12|pfx|jks)") && Files.isReadable(file);
            throw Failure.usage(
                    "The file " + file + " " + e.getMessage() + ".", binary ? "Convert it to PEM with openssl." : "");
        }
        try {
            return parser.parse(text);
        } catch (IOException e) {
            throw Failure.usage("The file " + file + " " + e.getMessage() + ".", "");
        }
    }

    private interface Parser<T> {
        T parse(String text) throws IOException;
    }
}
