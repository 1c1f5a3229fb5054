package dev.tokengate.cli.shell;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.key.KeyFile;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a file that an option names, and says what is wrong with one that cannot be used. */
public final class InputFile {
    public interface Parser<T> {
        /** @throws IOException with a message that completes the sentence "The file ..." */
        T parse(String text) throws IOException;
    }

    private InputFile() {}

    public static <T> T read(Path file, Parser<T> parser) {
        String fix = Files.isReadable(file) && file.toString().matches("(?i).*\\.(der|cer|p12|pfx|jks)")
                ? "Convert it to PEM with openssl."
                : "";
        try {
            String text = TextFile.read(file);
            fix = "";
            return parser.parse(text);
        } catch (IOException e) {
            throw Failure.usage("The file " + file + " " + e.getMessage() + ".", fix);
        }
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
        throw Failure.usage("The file given as " + option + " " + problem + ".");
    }

    /** The text of --secret-file. */
    public static String sharedSecret(Path file) {
        String secret = secret("--secret-file", file).strip();
        require(
                !KeyFile.looksLikeKey(secret),
                "The file " + file + " holds a key, which is never taken as an HMAC secret or a client's.",
                "Give it as --key.");
        return secret;
    }
}
