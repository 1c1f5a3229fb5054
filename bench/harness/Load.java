import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** One kind of request, sent by wrk over 32 connections. */
record Load(Program server, String path, Path tokens, int services) {
    /** @param refused answers other than 2xx */
    record Result(long requests, double perSecond, double p99Millis, long refused, long socketErrors) {}

    static Load of(Program server, String path, List<String> tokens, int services) throws IOException {
        return new Load(
                server, path, Files.write(Files.createTempFile(server.folder, "tokens", ".txt"), tokens), services);
    }

    Process start(int seconds) throws IOException {
        return new ProcessBuilder(
                        "wrk",
                        "-t1",
                        "-c32",
                        "-d" + seconds + "s",
                        "--timeout",
                        "10s",
                        "-s",
                        "bench/rotate.lua",
                        server.url(path),
                        "--",
                        tokens.toString(),
                        "" + services)
                .redirectErrorStream(true)
                .start();
    }

    Result run(int seconds) {
        try {
            return resultOf(start(seconds));
        } catch (IOException e) {
            throw new IllegalStateException("wrk does not start", e);
        }
    }

    static Result resultOf(Process wrk) {
        List<String> lines = wrk.inputReader().lines().toList();
        String[] fields = lines.stream()
                .filter(line -> line.startsWith("RESULT"))
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(String.join("\n", lines)))
                .split(" ");
        long requests = Long.parseLong(fields[1]);
        return new Result(
                requests,
                requests * 1e6 / Long.parseLong(fields[2]),
                Long.parseLong(fields[3]) / 1e3,
                Long.parseLong(fields[4]),
                Long.parseLong(fields[5]));
    }
}
