import com.nimbusds.jose.jwk.RSAKey;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What must hold over time: through a rotation and an outage, and with single-use tokens. */
final class Endurance {
    private static final int SOAK_MINUTES = 6;

    /** Shorter than the run, so that the cache stops growing and a leak would show. */
    private static final int TOKEN_SECONDS = 30;

    private Endurance() {}

    static void outage(Contenders contenders, Issuer issuer) throws Exception {
        RSAKey next = Issuer.newKey();
        List<String> ofNextKey = Stream.generate(() -> issuer.token(next, "orders:read"))
                .limit(2000)
                .toList();
        // The default of five minutes would sleep through the outage.
        try (Program server = contenders.image(Contenders.SMALL_HEAP, "--tokengate.keys.refresh-every=5s")) {
            server.awaitAccepting(issuer.tokens.get(0));
            Process old = Load.of(server, "/auth/forward", issuer.tokens, Contenders.FEW_RULES)
                    .start(90);
            Thread.sleep(12_000);
            issuer.publish(next);
            Process rotated = Load.of(server, Contenders.CLAIMS, ofNextKey, Contenders.FEW_RULES)
                    .start(78);
            Thread.sleep(8_000);
            issuer.down = true;
            Thread.sleep(60_000);
            issuer.down = false;

            Load.Result first = Load.resultOf(old);
            Load.Result second = Load.resultOf(rotated);
            Benchmark.print(
                    "Through a key rotation and a 60 s outage in which %d fetches failed: %,d requests, of which %d failed.",
                    issuer.refusedCalls.get(),
                    first.requests() + second.requests(),
                    first.refused() + first.socketErrors() + second.refused() + second.socketErrors());
        }
    }

    /** Each token is signed just before it is sent, so signing sets the pace. */
    static void soak(Contenders contenders, Issuer issuer) throws Exception {
        try (Program server = contenders.image(Contenders.SMALL_HEAP)) {
            server.awaitAccepting(issuer.tokens.get(0));
            List<Long> heap = new ArrayList<>();
            long sent = 0;
            for (int minute = 0; minute < SOAK_MINUTES; minute++) {
                long end = System.nanoTime() + 60_000_000_000L;
                while (System.nanoTime() < end) {
                    int status = server.get(
                                    sent++ % 2 == 0 ? Contenders.CLAIMS : "/auth/forward",
                                    issuer.shortLivedToken(TOKEN_SECONDS))
                            .statusCode();
                    if (status != 200) {
                        throw new IllegalStateException("A new token got " + status + "; see " + server.log());
                    }
                }
                heap.add(Math.round(server.liveHeapMegabytes()));
            }
            Benchmark.print(
                    "%,d tokens, each new, in a 256 MB heap. Live heap after each minute, in MB: %s. Resident at the end: %.0f MB.",
                    sent, heap, server.residentMegabytes());
        }
    }
}
