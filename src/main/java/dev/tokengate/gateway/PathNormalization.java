package dev.tokengate.gateway;

import java.text.Normalizer;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/** The ways in which backends normalize a path: some ignore letter case, some a final slash, and some both. */
enum PathNormalization {
    EXACT(false, false),
    ANY_CASE(true, false),
    NO_FINAL_SLASH(false, true),
    LOOSEST(true, true);

    /** Paths arrive decoded, and must not be decoded again. */
    private static final PathContainer.Options AS_IS = PathContainer.Options.create('/', false);

    private static final Pattern NOT_ASCII = Pattern.compile("\\p{ASCII}?\\P{ASCII}+");

    private final boolean ignoresCase;
    private final boolean ignoresSlash;

    PathNormalization(boolean ignoresCase, boolean ignoresSlash) {
        this.ignoresCase = ignoresCase;
        this.ignoresSlash = ignoresSlash;
    }

    /** Normalizes a path or a pattern. ASCII letters stay as they are: the pattern ignores their case. */
    String apply(String path) {
        boolean trim = ignoresSlash && path.length() > 1 && path.endsWith("/");
        String trimmed = trim ? path.substring(0, path.length() - 1) : path;
        for (int i = 0; ignoresCase && i < trimmed.length(); i++) {
            if (trimmed.charAt(i) > 0x7F) {
                return NOT_ASCII.matcher(trimmed).replaceAll(PathNormalization::folded);
            }
        }
        return trimmed;
    }

    /** Some editors save an accent as a separate mark (NFD), while clients send the composed letter (NFC). */
    List<PathPattern> patterns(String written) {
        PathPatternParser parser = new PathPatternParser();
        parser.setCaseSensitive(!ignoresCase);
        return Stream.of(written, Normalizer.normalize(written, Normalizer.Form.NFC))
                .map(this::apply)
                .distinct()
                .map(parser::parse)
                .toList();
    }

    static PathContainer parse(String path) {
        return PathContainer.parsePath(path, AS_IS);
    }

    /** Through upper case, which also joins letters such as the long s and the dotless i with their ASCII twins. */
    private static String folded(MatchResult letters) {
        StringBuilder folded = new StringBuilder();
        Normalizer.normalize(letters.group(), Normalizer.Form.NFC)
                .codePoints()
                .forEach(letter -> folded.appendCodePoint(Character.toLowerCase(Character.toUpperCase(letter))));
        return Matcher.quoteReplacement(folded.toString());
    }
}
