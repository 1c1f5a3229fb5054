import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Runs the sections named on the command line, and prints each one's results as Markdown. */
final class Benchmark {
    static final Path WORK = Path.of("bench/target").toAbsolutePath();

    private static final List<String> SECTIONS = List.of(
            "throughput", "startup", "classes", "strain", "tenants", "webflux", "java17", "outage", "fleet", "soak");

    private Benchmark() {}

    public static void main(String[] args) throws Exception {
        boolean brief = List.of(args).equals(List.of("short"));
        List<String> chosen = args.length == 0 ? SECTIONS : brief ? SECTIONS.subList(0, 2) : List.of(args);
        if (!SECTIONS.containsAll(chosen)) {
            System.err.println("The sections are " + SECTIONS);
            System.exit(2);
        }
        Runtime.getRuntime()
                .addShutdownHook(new Thread(
                        () -> ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly)));
        Files.createDirectories(WORK);
        try (Issuer issuer = new Issuer()) {
            Contenders contenders = new Contenders(issuer);
            for (String section : chosen) {
                print("%n### %s%n", section);
                switch (section) {
                    case "throughput" -> new Throughput(contenders, issuer).againstPeers(25);
                    case "strain" -> new Throughput(contenders, issuer).underStrain();
                    case "tenants" -> new Throughput(contenders, issuer).withTenants();
                    case "webflux" -> new Throughput(contenders, issuer).onWebFlux();
                    case "java17" -> new Throughput(contenders, issuer).againstPeers(17);
                    case "startup" -> Startup.measure(contenders, issuer, brief ? 3 : 9);
                    case "classes" -> Startup.listClasses(contenders, issuer);
                    case "outage" -> Endurance.outage(contenders, issuer);
                    case "fleet" -> Fleet.measure(contenders, issuer);
                    default -> Endurance.soak(contenders, issuer);
                }
            }
        }
    }

    static void print(String format, Object... values) {
        System.out.println(String.format(Locale.ROOT, format, values));
    }

    static double percentile(List<Double> values, int percent) {
        List<Double> sorted = values.stream().sorted().toList();
        return sorted.get((int) Math.ceil(sorted.size() * percent / 100.0) - 1);
    }
}
