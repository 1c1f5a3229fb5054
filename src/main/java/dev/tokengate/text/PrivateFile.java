package dev.tokengate.text;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Writes a file that only its owner can read, whole or not at all. */
public final class PrivateFile {
    private PrivateFile() {}

    /** @throws FileAlreadyExistsException rather than overwrite */
    public static void create(Path file, String text) throws IOException {
        write(file, text);
    }

    public static void replace(Path file, String text) throws IOException {
        write(Files.exists(file) ? file.toRealPath() : file, text, StandardCopyOption.ATOMIC_MOVE);
    }

    private static void write(Path file, String text, CopyOption... options) throws IOException {
        Path folder = requireNonNull(file.toAbsolutePath().getParent());
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        // A temporary file is owner-only from its first byte.
        Path draft = Files.createTempFile(folder, ".tokengate", ".tmp");
        try {
            Files.writeString(draft, text, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
            Files.move(draft, file, options);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
