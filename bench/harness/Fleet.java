import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The cost of a million revocations in each store and of moving them, and how fast one reaches another node. */
final class Fleet {
    private static final int WARM_UP = 200;
    private static final int SAMPLES = 1000;

    private Fleet() {}

    static void measure(Contenders contenders, Issuer issuer) throws Exception {
        String token = issuer.tokens.get(0);
        double emptySeconds;
        double emptyHeap;
        try (Program empty = contenders.image(Contenders.LARGE_HEAP)) {
            emptySeconds = empty.awaitAccepting(token);
            emptyHeap = empty.liveHeapMegabytes();
        }
        Benchmark.print(
                "| 1,000,000 entries | Launch to first 200, s | Above an empty server's, s | Heap above an empty server's, MB |%n|---|--:|--:|--:|");
        try (Program server = contenders.image(Denylists.inSqlite(), Contenders.LARGE_HEAP)) {
            printLoad("SQLite", server, issuer, emptySeconds, emptyHeap);
        }
        try (Program redis = redis()) {
            Denylists.intoRedis(redis);
            try (Program first = contenders.image(Contenders.LARGE_HEAP, storeIn(redis))) {
                printLoad("Redis", first, issuer, emptySeconds, emptyHeap);
                try (Program second = contenders.image(Contenders.LARGE_HEAP, storeIn(redis))) {
                    second.awaitAccepting(token);
                    printSpread(first, second, issuer);
                }
            }
        }
        printMove(contenders, issuer);
    }

    private static Program redis() throws Exception {
        Program redis = new Program();
        redis.start(List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + redis.port, "--save", ""), Map.of())
                .awaitListening();
        return redis;
    }

    private static String[] storeIn(Program redis) {
        return new String[] {
            "--tokengate.revocation.store=redis",
            "--spring.data.redis.host=127.0.0.1",
            "--spring.data.redis.port=" + redis.port
        };
    }

    private static void printMove(Contenders contenders, Issuer issuer) throws Exception {
        Path file = Benchmark.WORK.resolve("denylist.ndjson");
        double exportSeconds;
        try (Program from = contenders.image(Denylists.inSqlite(), Contenders.SMALL_HEAP)) {
            from.awaitAccepting(issuer.tokens.get(0));
            long start = System.nanoTime();
            from.export(file, issuer.token(issuer.key, "revocations:read"));
            exportSeconds = (System.nanoTime() - start) / 1e9;
        }
        try (Program redis = redis();
                Program to = contenders.image(Contenders.SMALL_HEAP, storeIn(redis))) {
            to.awaitAccepting(issuer.tokens.get(0));
            long start = System.nanoTime();
            String reply = to.importFrom(file, issuer.token(issuer.key, "revocations:write"))
                    .body();
            double importSeconds = (System.nanoTime() - start) / 1e9;
            if (!reply.equals("{\"imported\":" + Denylists.ENTRIES + "}")) {
                throw new IllegalStateException("The import answered " + reply + "; see " + to.log());
            }
            Denylists.requireLoaded(to, issuer);
            Benchmark.print(
                    "%nIn a 256 MB heap, the export of 1,000,000 entries from SQLite took %.1f s, and their import into Redis %.1f s.",
                    exportSeconds, importSeconds);
        }
    }

    private static void printLoad(String store, Program server, Issuer issuer, double emptySeconds, double emptyHeap)
            throws Exception {
        double seconds = server.awaitAccepting(issuer.tokens.get(0));
        double heap = server.liveHeapMegabytes() - emptyHeap;
        Denylists.requireLoaded(server, issuer);
        Benchmark.print("| %s | %.1f | %.1f | %.0f |", store, seconds, seconds - emptySeconds, heap);
    }

    private static void printSpread(Program writer, Program reader, Issuer issuer) throws Exception {
        String admin = issuer.token(issuer.key, "revocations:write");
        List<Double> millis = new ArrayList<>();
        for (String token : issuer.tokens.subList(1, 1 + WARM_UP + SAMPLES)) {
            int before = reader.get("/auth/forward", token).statusCode();
            long start = System.nanoTime();
            int written = writer.post("/api/revocations", admin, "{\"token\":\"" + token + "\"}")
                    .statusCode();
            if (before != 200 || written != 201) {
                throw new IllegalStateException("Expected 200 and 201, but got " + before + " and " + written);
            }
            while (reader.get("/auth/forward", token).statusCode() != 401) {
                if (System.nanoTime() - start > 30e9) {
                    throw new IllegalStateException("A revocation never arrived; see " + reader.log());
                }
            }
            millis.add((System.nanoTime() - start) / 1e6);
        }
        List<Double> warm = millis.subList(WARM_UP, millis.size());
        Benchmark.print(
                "%nFrom sending a revocation to one node until the other refuses the token, over %,d revocations: median %.1f ms, p99 %.1f ms.",
                SAMPLES, Benchmark.percentile(warm, 50), Benchmark.percentile(warm, 99));
    }
}
