package dev.tokengate.settings;

import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/**
 * The content of the file that a variable ending in {@code _FILE} names, as Docker and Kubernetes mount secrets. It is
 * not a String, because Spring would look for placeholders in one.
 */
public record SecretFile(Path path, String text) implements CharSequence {
    public static final String SUFFIX = "_FILE";

    /** Drops the space around the content. */
    public static SecretFile read(String variable, String path) {
        String problem;
        try {
            String text = TextFile.read(Path.of(path.strip())).strip();
            if (!text.isEmpty()) {
                return new SecretFile(Path.of(path.strip()), text);
            }
            problem = "is empty";
        } catch (FileSystemException | InvalidPathException e) {
            problem = "cannot be opened";
        } catch (IOException e) {
            problem = String.valueOf(e.getMessage());
        }
        // The path stays out of the message: by mistake, it may be the secret itself.
        throw new SettingsException(
                Printable.escape(variable),
                "names a file that " + problem,
                "Give the path of a file that holds the value.");
    }

    @Override
    public int length() {
        return text.length();
    }

    @Override
    public char charAt(int index) {
        return text.charAt(index);
    }

    @Override
    public CharSequence subSequence(int start, int end) {
        return text.subSequence(start, end);
    }

    @Override
    public String toString() {
        return text;
    }
}
