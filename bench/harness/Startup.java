import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** From launch to the first 200 for a good token, and to the end of three commands. */
final class Startup {
    private static final String SPRING = "Stock Spring";

    private Startup() {}

    static void measure(Contenders contenders, Issuer issuer, int runs) throws Exception {
        String token = issuer.tokens.get(0);
        Map<String, Callable<Double>> launches = new LinkedHashMap<>();
        launches.put(SPRING, () -> firstAnswer(contenders.stockSpring(25), token));
        launches.put("Stock Spring with the library", () -> firstAnswer(contenders.withLibrary(25), token));
        launches.put("Quarkus", () -> firstAnswer(contenders.quarkus(25), token));
        launches.put(
                "Tokengate, as the image launches it",
                () -> firstAnswer(contenders.image(Contenders.LARGE_HEAP), token));
        for (int rules : List.of(1, 400, 4000)) {
            launches.put(
                    "Tokengate, java -jar, rules: " + rules,
                    () -> firstAnswer(
                            contenders.withRules(new Program(), Contenders.plainJar(25, Contenders.SERVER), rules),
                            token));
        }
        Path key = Benchmark.WORK.resolve("signing.json");
        Path publicKey = Benchmark.WORK.resolve("public.pem");
        Files.writeString(key, issuer.key.toJSONString());
        issuer.writePublicKey(publicKey);
        launches.put("The command decode", () -> command("decode", token));
        launches.put("The command sign", () -> command("sign", "--key", key.toString(), "--scope", "orders:read"));
        launches.put("The command verify", () -> command("verify", "--key", publicKey.toString(), token));

        Map<String, List<Double>> seconds = new LinkedHashMap<>();
        for (int run = 0; run < runs; run++) {
            for (Map.Entry<String, Callable<Double>> launch : launches.entrySet()) {
                seconds.computeIfAbsent(launch.getKey(), name -> new ArrayList<>())
                        .add(launch.getValue().call());
            }
        }
        Map<String, Double> medians = new LinkedHashMap<>();
        seconds.forEach((name, times) -> medians.put(name, Benchmark.percentile(times, 50)));
        Benchmark.print("| | Seconds | Against stock Spring |%n|---|--:|--:|");
        medians.forEach(
                (name, median) -> Benchmark.print("| %s | %.2f | %.2f |", name, median, median / medians.get(SPRING)));
    }

    /** Counts the classes that are loaded by the first 200, and writes the list that the server preloads. */
    static void listClasses(Contenders contenders, Issuer issuer) throws Exception {
        Path log = Benchmark.WORK.resolve("classes.log");
        List<String> command = Contenders.plainJar(25, Contenders.SERVER);
        command.addAll(
                1, List.of("-Xlog:class+load:file=" + log + ":none", "-Dspring.backgroundpreinitializer.ignore=true"));
        List<String> loaded;
        try (Program server = contenders.withRules(new Program(), command, 1)) {
            server.awaitAccepting(issuer.tokens.get(0));
            loaded = Files.readAllLines(log);
        }
        Files.write(
                Benchmark.WORK.resolve("startup-classes.txt"),
                loaded.stream()
                        .filter(line -> line.contains(" source: jar:nested:") && !line.contains(".ClaimsController "))
                        .map(line -> line.substring(0, line.indexOf(' ')))
                        .toList());
        Benchmark.print("%,d classes are loaded by the first 200.", loaded.size());
    }

    private static double firstAnswer(Program server, String token) throws Exception {
        try (server) {
            return server.awaitAccepting(token);
        }
    }

    private static double command(String... arguments) throws Exception {
        List<String> command = Contenders.plainJar(25, Contenders.SERVER);
        command.addAll(List.of(arguments));
        long start = System.nanoTime();
        int exit = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
        if (exit != 0) {
            throw new IllegalStateException(arguments[0] + " ended with " + exit);
        }
        return (System.nanoTime() - start) / 1e9;
    }
}
