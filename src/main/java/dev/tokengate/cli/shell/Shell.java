package dev.tokengate.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Printable;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Everything that a command takes from the process around it.
 *
 * @param interactive whether standard input is a terminal
 * @param colour whether standard output takes colour
 * @param folder what the names of files are relative to
 * @param pause waits for that long
 */
public record Shell(
        InputStream in,
        PrintWriter out,
        PrintWriter err,
        boolean interactive,
        boolean colour,
        Map<String, String> variables,
        Path folder,
        Clock clock,
        Consumer<Duration> pause) {

    public static Shell ofProcess() {
        Map<String, String> variables = System.getenv();
        boolean plain = !variables.getOrDefault("NO_COLOR", "").isEmpty() || "dumb".equals(variables.get("TERM"));
        return new Shell(
                System.in,
                new PrintWriter(System.out, true, UTF_8),
                new PrintWriter(System.err, true, UTF_8),
                isTerminal(0),
                !plain && isTerminal(1),
                variables,
                Path.of(""),
                Clock.systemUTC(),
                Shell::sleep);
    }

    /** One line of the result. It ends in LF everywhere, since a CR would survive {@code $(...)}. */
    public void print(String line) {
        out.print(Printable.escape(line) + "\n");
        out.flush();
    }

    /** A line of the result that starts with a word in a colour of its own. */
    public void print(Style style, String word, String rest) {
        out.print(colour ? "\033[" + style.code + "m" + word + "\033[0m" : word);
        print(rest);
    }

    public void printJson(Object json) {
        JsonText.write(json, "").lines().forEach(this::print);
    }

    /** A line for the person, beside the result. */
    public void tell(String line) {
        err.println(Printable.escape(Printable.withoutTokens(line)));
    }

    public enum Style {
        BOLD(1),
        FAINT(2),
        RED(31),
        GREEN(32),
        YELLOW(33);

        private final int code;

        Style(int code) {
            this.code = code;
        }
    }

    private static boolean isTerminal(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        } catch (IOException | UnsupportedOperationException notLinux) {
            return hasConsole();
        }
    }

    /** The JDK only knows whether input and output are both terminals, and from 22 on it has to be asked. */
    @SuppressWarnings("SystemConsoleNull") // Java 17 has no isTerminal to call directly.
    private static boolean hasConsole() {
        Console console = System.console();
        try {
            return console != null
                    && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
        } catch (ReflectiveOperationException before22) {
            return true;
        }
    }

    private static void sleep(Duration duration) {
        try {
            Thread.sleep(duration.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Failure.unreachable("The wait was interrupted.", "");
        }
    }
}
