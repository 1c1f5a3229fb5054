package dev.tokengate.cli.revocations;

import dev.tokengate.cli.shell.JsonText;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** Prints entries a page at a time, as a table or as JSON, so that a list of any length fits in memory. */
final class EntryPrinter {
    private record Column(String title, String member, String ifNull) {}

    private static final List<Column> COLUMNS = List.of(
            new Column("KIND", "kind", ""),
            new Column("VALUE", "value", ""),
            new Column("ISSUER", "issuer", "any"),
            new Column("CUT-OFF", "cutOff", "-"),
            new Column("EXPIRES", "expiresAt", "never"),
            new Column("CREATED BY", "createdBy", "-"),
            new Column("NOTE", "note", "-"),
            new Column("ID", "id", ""));

    @Option(names = "--json", description = "Print JSON instead of a table.")
    private boolean json;

    private final int[] widths = new int[COLUMNS.size()];
    private boolean started;

    void printOne(Shell shell, Map<String, Object> entry) {
        if (json) {
            shell.printJson(entry);
        } else {
            print(shell, List.of(entry));
        }
    }

    void print(Shell shell, List<Map<String, Object>> page) {
        if (!json) {
            printRows(shell, page);
            return;
        }
        for (Map<String, Object> entry : page) {
            shell.out().print((started ? ",\n  " : "[\n  ") + JsonText.write(entry, "  "));
            started = true;
        }
    }

    void finish(Shell shell) {
        if (json) {
            shell.out().print(started ? "\n]\n" : "[]\n");
        } else if (!started) {
            shell.tell("There are no entries.");
        }
    }

    private void printRows(Shell shell, List<Map<String, Object>> page) {
        List<List<String>> rows = new ArrayList<>();
        if (!started && !page.isEmpty()) {
            rows.add(COLUMNS.stream().map(Column::title).toList());
            started = true;
        }
        for (Map<String, Object> entry : page) {
            rows.add(COLUMNS.stream()
                    .map(column -> Printable.escape(Objects.toString(entry.get(column.member()), column.ifNull())))
                    .toList());
        }
        rows.forEach(row ->
                Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length())));
        String format =
                Arrays.stream(widths).mapToObj(width -> "%-" + width + "s").collect(Collectors.joining("  "));
        rows.forEach(row -> shell.print(format.formatted(row.toArray()).stripTrailing()));
    }
}
