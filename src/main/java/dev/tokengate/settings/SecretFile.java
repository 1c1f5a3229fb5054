package dev.tokengate.settings;

import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.CharBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** The file that a variable ending in {@code _FILE} names, as Docker and Kubernetes mount secrets. */
public final class SecretFile {
    public static final String SUFFIX = "_FILE";

    private SecretFile() {}

    /** Without the space around it. Not a String, because Spring would look for placeholders in one. */
    public static CharSequence read(String variable, String path) {
        String problem;
        try {
            String text = TextFile.read(Path.of(path.strip())).strip();
            if (!text.isEmpty()) {
                return CharBuffer.wrap(text);
            }
            problem = "is empty";
        } catch (FileSystemException | InvalidPathException e) {
            problem = "cannot be opened";
        } catch (IOException e) {
            problem = String.valueOf(e.getMessage());
        }
        // The path stays out of the message: by a slip, it may be the secret itself.
        throw new SettingsException(
                Printable.escape(variable),
                "names a file that " + problem,
                "Give the path of a file that holds the value.");
    }
}
