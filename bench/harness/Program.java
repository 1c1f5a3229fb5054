import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** One server process, with a folder and a port of its own. */
final class Program implements AutoCloseable {
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    final Path folder = Files.createTempDirectory(Benchmark.WORK, "run");
    final int port;

    private Process process;
    private long startedAt;

    Program() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
    }

    /** The environment is emptied, so that nobody's own issuer or proxy gets in. */
    Program start(List<String> command, Map<String, String> environment) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log().toFile());
        builder.environment().clear();
        builder.environment().putAll(environment);
        startedAt = System.nanoTime();
        process = builder.start();
        return this;
    }

    Path log() {
        return folder.resolve("log");
    }

    /** Seconds from the launch to the first 200. */
    double awaitAccepting(String token) throws Exception {
        awaitListening();
        return await(() -> get(Contenders.CLAIMS, token).statusCode() == 200);
    }

    void awaitListening() throws Exception {
        await(() -> {
            new Socket(InetAddress.getLoopbackAddress(), port).close();
            return true;
        });
    }

    private double await(Callable<Boolean> condition) throws Exception {
        long end = System.nanoTime() + Duration.ofMinutes(3).toNanos();
        while (process.isAlive() && System.nanoTime() < end) {
            try {
                if (condition.call()) {
                    return (System.nanoTime() - startedAt) / 1e9;
                }
                Thread.sleep(10);
            } catch (IOException notYet) {
                Thread.sleep(10);
            }
        }
        throw new IllegalStateException("No start; see " + log());
    }

    HttpResponse<String> get(String path, String token) throws IOException, InterruptedException {
        return send(
                request(path, token).headers("X-Forwarded-Method", "GET", "X-Forwarded-Uri", "/service1000/orders"));
    }

    HttpResponse<String> post(String path, String token, String json) throws IOException, InterruptedException {
        return send(request(path, token)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json)));
    }

    void export(Path file, String token) throws IOException, InterruptedException {
        HTTP.send(request("/api/revocations/export", token).build(), HttpResponse.BodyHandlers.ofFile(file));
    }

    HttpResponse<String> importFrom(Path file, String token) throws IOException, InterruptedException {
        return send(request("/api/revocations/import", token)
                .timeout(Duration.ofMinutes(10))
                .header("Content-Type", "application/x-ndjson")
                .POST(HttpRequest.BodyPublishers.ofFile(file)));
    }

    private HttpRequest.Builder request(String path, String token) {
        return HttpRequest.newBuilder(URI.create(url(path)))
                .timeout(Duration.ofSeconds(30))
                .header("Authorization", "Bearer " + token);
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) throws IOException, InterruptedException {
        return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    String url(String path) {
        return "http://127.0.0.1:" + port + path;
    }

    /** The sum of Tokengate's metric lines that start so. */
    double metric(String prefix, String token) throws IOException, InterruptedException {
        return get("/actuator/prometheus", token)
                .body()
                .lines()
                .filter(line -> line.startsWith(prefix))
                .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1)))
                .reduce(Double::sum)
                .orElseThrow();
    }

    /** What is left after a full collection. */
    double liveHeapMegabytes() throws IOException {
        String jcmd = System.getenv("JAVA25_HOME") + "/bin/jcmd";
        // The histogram's collection leaves no dead objects behind, which a plain GC.run may.
        Process histogram = new ProcessBuilder(jcmd, Long.toString(process.pid()), "GC.class_histogram").start();
        String total = histogram
                .inputReader()
                .lines()
                .filter(line -> line.startsWith("Total"))
                .toList()
                .get(0);
        return Long.parseLong(total.split("\\s+")[2]) / 1e6;
    }

    double residentMegabytes() throws IOException {
        String line = Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
                .filter(text -> text.startsWith("VmRSS"))
                .findFirst()
                .orElseThrow();
        return Long.parseLong(line.replaceAll("\\D", "")) * 1024 / 1e6;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
