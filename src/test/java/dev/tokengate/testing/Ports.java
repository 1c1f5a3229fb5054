package dev.tokengate.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Loopback ports for servers that have to be told their port. */
public final class Ports {
    static final String LOOPBACK = "127.0.0.1";

    private static final int RANGE = 5_000;

    /** Below the range from which the system hands out ports, and each fork has its own, so no one else takes one. */
    private static final int FIRST = 12_000 + RANGE * Integer.getInteger("fork", 0);

    private static final AtomicInteger NEXT = new AtomicInteger(new Random().nextInt(RANGE));

    private Ports() {}

    /** A port that nothing listens on at this moment. */
    public static int free() {
        for (int tries = 1; ; tries++) {
            int port = FIRST + NEXT.incrementAndGet() % RANGE;
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getByName(LOOPBACK))) {
                return socket.getLocalPort();
            } catch (IOException taken) {
                if (tries == RANGE) {
                    throw new UncheckedIOException(taken);
                }
            }
        }
    }
}
