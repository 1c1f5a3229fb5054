import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;

/** A bar chart as SVG. */
final class Chart {
    private static final int ROW_HEIGHT = 30;
    private static final int LONGEST_BAR = 400;

    private Chart() {}

    static void write(Path file, Map<String, Double> bars, int java) throws IOException {
        double most = Collections.max(bars.values());
        StringBuilder svg = new StringBuilder("""
                <svg xmlns="http://www.w3.org/2000/svg" width="760" height="%d" font-family="sans-serif" font-size="13">
                <rect width="100%%" height="100%%" fill="#fff"/>
                <text x="280" y="22" font-weight="bold">Requests a second, Java %d</text>
                """.formatted(44 + ROW_HEIGHT * bars.size(), java));
        int y = 36;
        for (Map.Entry<String, Double> bar : bars.entrySet()) {
            long width = Math.round(LONGEST_BAR * bar.getValue() / most);
            String colour = bar.getKey().startsWith("Tokengate") ? "#2563eb" : "#9ca3af";
            svg.append(String.format(
                    Locale.ROOT, """
                    <text x="270" y="%d" text-anchor="end">%s</text>
                    <rect x="280" y="%d" width="%d" height="20" fill="%s"/>
                    <text x="%d" y="%d">%,.0f</text>
                    """, y + 15, bar.getKey(), y, width, colour, 286 + width, y + 15, bar.getValue()));
            y += ROW_HEIGHT;
        }
        Files.writeString(file, svg.append("</svg>\n"));
    }
}
