import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Warms every contender, then measures them in turn, round after round, so that a slow minute hits all alike. */
final class Throughput {
    private static final String CLAIMS = Contenders.CLAIMS;
    private static final String FORWARD = "/auth/forward";

    // Seconds. A whole web stack takes the JIT far longer than one filter does.
    private static final int LONG_WARM_UP = 50;
    private static final int SHORT_WARM_UP = 25;
    private static final int BRIEF_WARM_UP = 5;
    private static final int ROUND_SECONDS = 2;
    private static final int ROUNDS = 7;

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

    private record Comparison(Row ours, Row theirs) {
        /** Of the two medians, so that it follows from the table. */
        double ratio() {
            return ours.perSecond() / theirs.perSecond();
        }
    }

    private final List<Comparison> comparisons = new ArrayList<>();
    private final Contenders contenders;
    private final Issuer issuer;
    private final List<Row> rows = new ArrayList<>();

    Throughput(Contenders contenders, Issuer issuer) {
        this.contenders = contenders;
        this.issuer = issuer;
    }

    void againstPeers(int java) throws Exception {
        List<String> many = issuer.sign(100_000);
        Row spring = add("Stock Spring", contenders.stockSpring(java), CLAIMS, LONG_WARM_UP);
        Row quarkus = add("Quarkus", contenders.quarkus(java), CLAIMS, LONG_WARM_UP);
        Row limit = unchecked(
                "Stock Spring with a decoder that costs nothing",
                contenders.stockSpring(java, "--free-decoder=true"),
                CLAIMS,
                LONG_WARM_UP);
        Row library = add("Tokengate as a library in stock Spring", contenders.withLibrary(java), CLAIMS, LONG_WARM_UP);
        Row controller = add("Tokengate, a user's controller", contenders.tokengate(java), CLAIMS, LONG_WARM_UP);
        Row haproxy = add("HAProxy", contenders.haproxy(), FORWARD, BRIEF_WARM_UP);
        Row ceiling =
                unchecked("Tomcat's empty 200", contenders.stockSpring(java, "--ceiling=true"), FORWARD, SHORT_WARM_UP);
        Row forward = add("Tokengate forward-auth", contenders.tokengate(java), FORWARD, SHORT_WARM_UP);
        Program crowded = contenders.tokengate(java);
        check(crowded, FORWARD);
        Row crowd = warm(
                "Tokengate forward-auth, 100,000 tokens",
                Load.of(crowded, FORWARD, many, Contenders.FEW_RULES),
                true,
                LONG_WARM_UP);
        Row uncached = add(
                "Tokengate forward-auth, cache off",
                contenders.tokengate(java, "--tokengate.cache.max-size=0"),
                FORWARD,
                SHORT_WARM_UP);
        Program withProvider = contenders.withRules(
                new Program(),
                Contenders.plainJar(java, Benchmark.WORK.resolve("native.jar")),
                Contenders.FEW_RULES,
                "--tokengate.cache.max-size=0");
        Row nativeRsa = add("Tokengate forward-auth, cache off, native RSA", withProvider, FORWARD, SHORT_WARM_UP);
        if (java == 25) {
            compare(
                    add(
                            "Tokengate forward-auth, as in the image",
                            contenders.image(Contenders.LARGE_HEAP),
                            FORWARD,
                            SHORT_WARM_UP),
                    forward);
        }
        compare(library, spring, limit);
        compare(controller, spring, quarkus);
        compare(forward, haproxy, ceiling);
        compare(crowd, forward, haproxy);
        compare(uncached, haproxy);
        compare(nativeRsa, haproxy);
        String older = System.getenv("OLDER_JAR");
        if (older != null) {
            Program server = contenders.withRules(
                    new Program(),
                    Contenders.plainJar(java, Benchmark.WORK.resolve("older.jar")),
                    Contenders.FEW_RULES);
            compare(controller, add("The older jar, a user's controller", server, CLAIMS, LONG_WARM_UP));
            compare(forward, add("The older jar, forward-auth", server, FORWARD, SHORT_WARM_UP));
        }
        measure();
        Map<String, Double> bars = new LinkedHashMap<>();
        List.of(spring, quarkus, library, controller, uncached, haproxy, crowd, forward)
                .forEach(row -> bars.put(row.name, row.perSecond()));
        Chart.write(Benchmark.WORK.resolve("performance-" + java + ".svg"), bars, java);
        rows.forEach(row -> row.load.server().close());
    }

    /** Many rules, many revocations, and floods of bad tokens. */
    void underStrain() throws Exception {
        Program tokengate = contenders.tokengate(25);
        Row forward = add("Forward-auth", tokengate, FORWARD, SHORT_WARM_UP);
        Program manyRules = contenders.withRules(new Program(), Contenders.plainJar(25, Contenders.SERVER), 1000);
        check(manyRules, FORWARD);
        compare(
                warm("With 1,000 rules", Load.of(manyRules, FORWARD, issuer.tokens, 1000), true, SHORT_WARM_UP),
                forward);
        Program revoking = contenders.withRules(
                Denylists.inSqlite(), Contenders.plainJar(25, Contenders.SERVER), Contenders.FEW_RULES);
        compare(add("With 1,000,000 revocations", revoking, FORWARD, SHORT_WARM_UP), forward);
        Denylists.requireLoaded(revoking, issuer);
        compare(
                warm(
                        "Refusing malformed tokens",
                        Load.of(tokengate, FORWARD, issuer.malformed(), Contenders.FEW_RULES),
                        false,
                        SHORT_WARM_UP),
                forward);
        Row forged = warm(
                "Refusing bad signatures",
                Load.of(tokengate, FORWARD, issuer.badlySigned(), Contenders.FEW_RULES),
                false,
                SHORT_WARM_UP);
        compare(forged, forward);
        measure();
        flood(forward, forged);
        rows.forEach(row -> row.load.server().close());
    }

    /** One WebFlux application, without and with the dependency. */
    void onWebFlux() throws Exception {
        Row stock = add("Stock WebFlux", contenders.webFlux(false), CLAIMS, LONG_WARM_UP);
        compare(add("Tokengate as a library in WebFlux", contenders.webFlux(true), CLAIMS, LONG_WARM_UP), stock);
        measure();
        rows.forEach(row -> row.load.server().close());
    }

    /** The same number of tokens from one tenant of a template, and from a thousand. */
    void withTenants() throws Exception {
        Row one = tenants("Forward-auth, one tenant", 1);
        compare(tenants("Forward-auth, 1,000 tenants", 1000), one);
        measure();
        rows.forEach(row -> row.load.server().close());
    }

    private Row tenants(String name, int count) throws Exception {
        Program server = contenders.tokengate(
                25,
                "--tokengate.extra-issuers[0].issuer-uri=" + issuer.template(),
                "--tokengate.extra-issuers[0].tenants=*");
        check(server, FORWARD);
        Row row = warm(
                name, Load.of(server, FORWARD, issuer.ofTenants(count), Contenders.FEW_RULES), true, SHORT_WARM_UP);
        double loaded = server.metric("tokengate_tenants_loaded", issuer.token(issuer.key, "metrics:read"));
        if (loaded != count) {
            throw new IllegalStateException(loaded + " tenants were loaded, not " + count + "; see " + server.log());
        }
        return row;
    }

    private void compare(Row ours, Row... others) {
        Stream.of(others).forEach(theirs -> comparisons.add(new Comparison(ours, theirs)));
    }

    private Row add(String name, Program server, String path, int warmUp) throws Exception {
        check(server, path);
        return unchecked(name, server, path, warmUp);
    }

    private Row unchecked(String name, Program server, String path, int warmUp) throws Exception {
        server.awaitAccepting(issuer.tokens.get(0));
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
        Benchmark.print("%n| | Against | Ratio |%n|---|---|--:|");
        comparisons.forEach(
                pair -> Benchmark.print("| %s | %s | %.2f |", pair.ours.name, pair.theirs.name, pair.ratio()));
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
