import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** From launch to the first 200 for a good token, and to the end of the decode command. */
final class Startup {
    private static final int RUNS = 5;
    private static final String SPRING = "Stock Spring, java -jar";
    private static final String IMAGE = "Tokengate, as the image launches it";
    private static final String PLAIN = "Tokengate, java -jar";
    private static final String DECODE = "decode, java -jar";

    private Startup() {}

    static void measure(Contenders contenders, Issuer issuer) throws Exception {
        String token = issuer.tokens.get(0);
        List<String> plainJar = Contenders.plainJar(25);
        Map<String, Callable<Double>> launches = new LinkedHashMap<>();
        launches.put(SPRING, () -> firstAnswer(contenders.stockSpring(25), token));
        launches.put("Quarkus, java -jar", () -> firstAnswer(contenders.quarkus(25), token));
        launches.put(IMAGE, () -> firstAnswer(contenders.tokengate(25, Contenders.LARGE_HEAP), token));
        launches.put(PLAIN, () -> firstAnswer(contenders.startSpring(new Program(), new ArrayList<>(plainJar)), token));
        launches.put(DECODE, () -> decode(plainJar, token));

        Map<String, List<Double>> seconds = new LinkedHashMap<>();
        for (int run = 0; run < RUNS; run++) {
            for (Map.Entry<String, Callable<Double>> launch : launches.entrySet()) {
                seconds.computeIfAbsent(launch.getKey(), name -> new ArrayList<>())
                        .add(launch.getValue().call());
            }
        }
        Map<String, Double> medians = new LinkedHashMap<>();
        seconds.forEach((name, times) -> medians.put(name, Benchmark.percentile(times, 50)));
        Benchmark.print("| | Seconds |%n|---|--:|");
        medians.forEach((name, median) -> Benchmark.print("| %s | %.2f |", name, median));
        Benchmark.print(
                "%nThe image against stock Spring: %.2f (target: at most 0.6).",
                medians.get(IMAGE) / medians.get(SPRING));
        Benchmark.print(
                "decode against the server: %.2f (target: under 0.25).", medians.get(DECODE) / medians.get(PLAIN));
    }

    private static double firstAnswer(Program server, String token) throws Exception {
        try (server) {
            return server.awaitAccepting(token);
        }
    }

    private static double decode(List<String> jar, String token) throws Exception {
        List<String> command = new ArrayList<>(jar);
        command.addAll(List.of("decode", token));
        long start = System.nanoTime();
        int exit = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
        if (exit != 0) {
            throw new IllegalStateException("decode ended with " + exit);
        }
        return (System.nanoTime() - start) / 1e9;
    }
}
