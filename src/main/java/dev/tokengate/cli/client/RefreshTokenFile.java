package dev.tokengate.cli.client;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNull;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.text.PrivateFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A file that holds a refresh token. An issuer that sees a rotated token again ends the whole sign-in. So parallel
 * runs lock the file, and a run uses the token only if it will be able to save the next one.
 */
final class RefreshTokenFile implements AutoCloseable {
    private static final String OPTION = "--refresh-token-file";

    private final Path file;
    private final FileChannel lock;

    private RefreshTokenFile(Path file, FileChannel lock) {
        this.file = file;
        this.lock = lock;
    }

    static RefreshTokenFile existing(Path file) {
        require(Files.isRegularFile(file), OPTION + " does not exist as a file.", "With --device, a sign-in makes it.");
        return lock(file);
    }

    static RefreshTokenFile fresh(Path file, boolean force) {
        boolean free = !Files.exists(file) || (force && Files.isRegularFile(file));
        require(free, file + " already exists.", "Leave out --device to use its token, or replace it with --force.");
        return lock(file);
    }

    /** The lock is a file beside it, since the file itself gets replaced. Creating it shows that the folder is writable. */
    private static RefreshTokenFile lock(Path file) {
        try {
            Path real = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
            Path folder = Files.createDirectories(requireNonNull(real.getParent()));
            if (!Files.isWritable(folder)) {
                throw new java.nio.file.AccessDeniedException(folder.toString());
            }
            FileChannel lock = FileChannel.open(
                    folder.resolve(real.getFileName() + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            lock.lock();
            return new RefreshTokenFile(file, lock);
        } catch (IOException e) {
            throw Failure.cannotWrite(file, e);
        }
    }

    String token() {
        return TokenArgument.clean(InputFile.secret(OPTION, file), TokenArgument.REFRESH);
    }

    /** The file may be a whole JSON reply, whose other members stay. */
    void rotate(String spent, String next) {
        String text = InputFile.secret(OPTION, file);
        save(text.contains(spent) ? text.replace(spent, next) : next + "\n");
    }

    void save(String text) {
        try {
            PrivateFile.replace(file, text);
        } catch (IOException e) {
            throw Failure.usage(Failure.cannotWrite(file, e).problem(), rescue(text));
        }
    }

    private static String rescue(String text) {
        try {
            return "The new refresh token is in "
                    + Files.writeString(Files.createTempFile("refresh-token", ".txt"), text) + ".";
        } catch (IOException e) {
            return "The new refresh token is lost; sign in again with --device.";
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
