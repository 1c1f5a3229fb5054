package dev.tokengate.cli.revocations;

import dev.tokengate.cli.shell.Shell;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Says on standard error how much of a long import has been sent. */
final class UploadProgress extends FilterInputStream {
    private static final int MIB = 1024 * 1024;
    private static final int STEP = 2 * MIB;

    private final Shell shell;
    private final long size;
    private long sent;

    /** @param size 0 if it is unknown */
    UploadProgress(Shell shell, InputStream in, long size) {
        super(in);
        this.shell = shell;
        this.size = size;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        int count = super.read(buffer, offset, length);
        long before = sent;
        sent += Math.max(0, count);
        if (sent / STEP > before / STEP) {
            shell.tell("Sent " + sent / MIB + " MiB" + (size > 0 ? " (" + 100 * sent / size + "%)." : "."));
        }
        return count;
    }
}
