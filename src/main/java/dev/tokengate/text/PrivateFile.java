package dev.tokengate.text;

import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Writes a file that only its owner can read, whole or not at all. */
public final class PrivateFile {
    public interface Content {
        void writeTo(Path draft) throws IOException;
    }

    private PrivateFile() {}

    /** @throws FileAlreadyExistsException rather than overwrite */
    public static void create(Path file, String text) throws IOException {
        write(file, draft -> Files.writeString(draft, text, WRITE, SYNC));
    }

    public static void replace(Path file, String text) throws IOException {
        replace(file, draft -> Files.writeString(draft, text, WRITE, SYNC));
    }

    public static void replace(Path file, Content content) throws IOException {
        write(Files.exists(file) ? file.toRealPath() : file, content, StandardCopyOption.ATOMIC_MOVE);
    }

    private static void write(Path file, Content content, CopyOption... options) throws IOException {
        Path folder = requireNonNull(file.toAbsolutePath().getParent());
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        // A temporary file is owner-only from its first byte.
        Path draft = Files.createTempFile(folder, ".tokengate", ".tmp");
        try {
            content.writeTo(draft);
            Files.move(draft, file, options);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
