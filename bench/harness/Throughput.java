import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Warms every contender, then measures them in turn, round after round, so that a slow minute hits all alike. */
final class Throughput {
    private static final String ME = "/api/me";
    private static final String FORWARD = "/auth/forward";

    // Seconds. A whole web stack takes the JIT far longer than one filter does.
    private static final int LONG_WARM_UP = 80;
    private static final int SHORT_WARM_UP = 40;
    private static final int BRIEF_WARM_UP = 10;
    private static final int ROUND_SECONDS = 2;
    private static final int ROUNDS = 13;

    private record Row(String name, Load load, boolean accepted, List<Load.Result> results) {
        double perSecond() {
            return Benchmark.percentile(
                    results.stream().map(Load.Result::perSecond).toList(), 50);
        }

        double p99() {
            return Benchmark.percentile(
                    results.stream().map(Load.Result::p99Millis).toList(), 50);
        }
    }

    private final Contenders contenders;
    private final Issuer issuer;
    private final List<Row> rows = new ArrayList<>();

    Throughput(Contenders contenders, Issuer issuer) {
        this.contenders = contenders;
        this.issuer = issuer;
    }

    /** What is measured on both versions of Java. */
    private record Common(Row spring, Row quarkus, Row me, Row uncached, Row ceiling, Row forward) {}

    private Common common(int java) throws Exception {
        Row spring = add("Stock Spring", contenders.stockSpring(java), ME, LONG_WARM_UP);
        Row quarkus = add("Quarkus", contenders.quarkus(java), ME, LONG_WARM_UP);
        Program tokengate = contenders.tokengate(java, Contenders.LARGE_HEAP);
        Row me = add("Tokengate /api/me", tokengate, ME, LONG_WARM_UP);
        Row uncached = add(
                "Tokengate /auth/forward, cache off",
                contenders.tokengate(java, Contenders.LARGE_HEAP, "--tokengate.cache.max-size=0"),
                FORWARD,
                SHORT_WARM_UP);
        Program empty = contenders.stockSpring(java, "--ceiling=true");
        empty.awaitAccepting("none");
        Row ceiling = warm(
                "Ceiling: Tomcat's empty 200",
                Load.of(empty, FORWARD, issuer.tokens, Contenders.FEW_RULES),
                true,
                SHORT_WARM_UP);
        return new Common(
                spring,
                quarkus,
                me,
                uncached,
                ceiling,
                add("Tokengate /auth/forward", tokengate, FORWARD, SHORT_WARM_UP));
    }

    void onJava17() throws Exception {
        Common common = common(17);
        measure();
        printRatios(common);
        rows.forEach(row -> row.load.server().close());
    }

    void onJava25() throws Exception {
        Common common = common(25);
        Program tokengate = common.me.load.server();
        Program manyRules = contenders.tokengate(new Program(), 25, Contenders.LARGE_HEAP, 1000);
        check(manyRules, FORWARD);
        Row rules = warm(
                "Tokengate /auth/forward, 1,000 rules",
                Load.of(manyRules, FORWARD, issuer.tokens, 1000),
                true,
                SHORT_WARM_UP);
        Row revocations = add(
                "Tokengate /auth/forward, 1,000,000 revocations",
                contenders.tokengate(Denylists.inSqlite(), 25, Contenders.LARGE_HEAP, Contenders.FEW_RULES),
                FORWARD,
                SHORT_WARM_UP);
        Denylists.requireLoaded(revocations.load.server(), issuer);
        Row smallMe = add(
                "Tokengate /api/me, 256 MB heap", contenders.tokengate(25, Contenders.SMALL_HEAP), ME, LONG_WARM_UP);
        Row haproxy = add("HAProxy", contenders.haproxy(), FORWARD, BRIEF_WARM_UP);
        Row malformed = warm(
                "Tokengate refusing malformed tokens",
                Load.of(tokengate, FORWARD, issuer.malformed(), Contenders.FEW_RULES),
                false,
                2 * BRIEF_WARM_UP);
        Row forged = warm(
                "Tokengate refusing bad signatures",
                Load.of(tokengate, FORWARD, issuer.badlySigned(), Contenders.FEW_RULES),
                false,
                2 * BRIEF_WARM_UP);

        measure();
        printRatios(common);
        ratio(common.forward, haproxy, 1.2);
        ratio(rules, common.forward, 0.9);
        ratio(revocations, common.forward, 0.95);
        ratio(smallMe, common.me, 0.95);
        ratio(malformed, common.uncached, 1);
        ratio(forged, common.uncached, 1);
        flood(common.forward, forged);

        Map<String, Double> bars = new LinkedHashMap<>();
        List.of(common.spring, common.quarkus, common.me, common.uncached, haproxy, common.forward, common.ceiling)
                .forEach(row -> bars.put(row.name, row.perSecond()));
        Chart.write(Benchmark.WORK.resolve("performance.svg"), bars);
        rows.forEach(row -> row.load.server().close());
    }

    private Row add(String name, Program server, String path, int warmUp) throws Exception {
        check(server, path);
        return warm(name, Load.of(server, path, issuer.tokens, Contenders.FEW_RULES), true, warmUp);
    }

    private void check(Program server, String path) throws Exception {
        server.awaitAccepting(issuer.tokens.get(0));
        int good = server.get(path, issuer.tokens.get(1)).statusCode();
        int bad = server.get(path, issuer.badlySigned().get(0)).statusCode();
        if (good != 200 || bad != 401) {
            throw new IllegalStateException(
                    "Expected 200 and 401, but got " + good + " and " + bad + "; see " + server.log());
        }
    }

    private Row warm(String name, Load load, boolean accepted, int seconds) {
        System.err.println("Warming up: " + name);
        load.run(seconds);
        Row row = new Row(name, load, accepted, new ArrayList<>());
        rows.add(row);
        return row;
    }

    private void measure() throws IOException {
        for (int round = 1; round <= ROUNDS; round++) {
            System.err.println("Round " + round + " of " + ROUNDS);
            for (Row row : rows) {
                Load.Result result = row.load.run(ROUND_SECONDS);
                if (result.socketErrors() > 0 || result.refused() != (row.accepted ? 0 : result.requests())) {
                    throw new IllegalStateException(row.name + " gave wrong answers: " + result);
                }
                row.results.add(result);
            }
        }
        Benchmark.print(
                "| | Requests a second | Lowest and highest round | p99, ms | Resident MB |%n|---|--:|--:|--:|--:|");
        for (Row row : rows) {
            List<Double> rates =
                    row.results.stream().map(Load.Result::perSecond).toList();
            Benchmark.print(
                    "| %s | %,.0f | %,.0f to %,.0f | %.1f | %.0f |",
                    row.name,
                    row.perSecond(),
                    Benchmark.percentile(rates, 1),
                    Benchmark.percentile(rates, 100),
                    row.p99(),
                    row.load.server().residentMegabytes());
        }
    }

    private static void printRatios(Common common) {
        Benchmark.print("%n| | Against | Ratio | Target |%n|---|---|--:|---|");
        ratio(common.me, common.spring, 2);
        ratio(common.me, common.quarkus, 1.25);
        double p99 = common.me.p99() / common.quarkus.p99();
        Benchmark.print(
                "| %s, p99 | Quarkus | %.2f | at most 1: %s |", common.me.name, p99, p99 <= 1 ? "met" : "missed");
        ratio(common.uncached, common.quarkus, 1.1);
        ratio(common.forward, common.ceiling, 0.8);
    }

    /** Round against round, since a shared machine's speed drifts from one minute to the next. */
    private static void ratio(Row ours, Row theirs, double target) {
        double ratio = Benchmark.percentile(
                IntStream.range(0, ROUNDS)
                        .mapToObj(i -> ours.results.get(i).perSecond()
                                / theirs.results.get(i).perSecond())
                        .toList(),
                50);
        Benchmark.print(
                "| %s | %s | %.2f | %.2f: %s |",
                ours.name, theirs.name, ratio, target, ratio >= target ? "met" : "missed");
    }

    /** What a flood of forgeries does to the cache and the log. */
    private void flood(Row good, Row forged) throws Exception {
        Program server = good.load.server();
        String token = issuer.token(issuer.key, "metrics:read");
        String misses = "tokengate_cache_requests_total{result=\"miss\"}";
        int linesBefore = Files.readAllLines(server.log()).size();
        Load.Result flood = forged.load.run(10);
        int lines = Files.readAllLines(server.log()).size() - linesBefore;
        // The refusals still under way when wrk stops would count as misses.
        Thread.sleep(500);
        double missesBefore = server.metric(misses, token);
        Load.Result after = good.load.run(3);
        Benchmark.print(
                "%n%,d forgeries in 10 s wrote %d log lines. Of the %,d good requests that followed, %.0f missed the cache.",
                flood.requests(), lines, after.requests(), server.metric(misses, token) - missesBefore);
    }
}
