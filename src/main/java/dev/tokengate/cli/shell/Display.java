package dev.tokengate.cli.shell;

import dev.tokengate.cli.shell.Shell.Style;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Tokens and the results of checks, laid out for a person. */
public final class Display {
    private Display() {}

    public static void token(Shell shell, Map<String, Object> header, Map<String, Object> claims, Instant now) {
        shell.print(Style.BOLD, "Header", "");
        shell.printJson(header);
        shell.print(Style.BOLD, "Claims", "");
        shell.printJson(claims);
        times(shell, new Claims(claims), now);
    }

    public static void times(Shell shell, Claims claims, Instant now) {
        time(shell, claims, now, "auth_time", "signed in %s ago", "signed in %s from now");
        time(shell, claims, now, "iat", "issued %s ago", "issued %s from now");
        time(shell, claims, now, "nbf", "began %s ago", "begins in %s");
        time(shell, claims, now, "exp", "expired %s ago", "expires in %s");
    }

    private static void time(Shell shell, Claims claims, Instant now, String name, String past, String future) {
        Instant time = claims.time(name);
        String label = "%-10s".formatted(name);
        if (time != null) {
            String span = Printable.span(Duration.between(time, now));
            shell.print(Style.BOLD, label, time + "  " + (time.isAfter(now) ? future : past).replace("%s", span));
        } else if (claims.has(name)) {
            shell.print(Style.BOLD, label, "is not a number of seconds since 1970");
        }
    }

    /** One result of {@code verify} or {@code doctor}, with its hint below it if there is one. */
    public static void row(Shell shell, String result, String name, String detail, @Nullable String hint) {
        Style style = switch (result) {
            case "passed" -> Style.GREEN;
            case "warning" -> Style.YELLOW;
            case "failed" -> Style.RED;
            default -> Style.FAINT;
        };
        shell.print(style, "%-7s".formatted(result), "  %-10s  %s".formatted(name, detail));
        if (hint != null && !hint.isEmpty()) {
            shell.print(" ".repeat(21) + hint);
        }
    }
}
