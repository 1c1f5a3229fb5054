package dev.tokengate.resource;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Compares URLs as RFC 9449 asks: without query and fragment, after the normalising of RFC 3986, 6.2.2 and 6.2.3. */
public final class Urls {
    private static final Pattern PARTS = Pattern.compile("(?i)(https?)://([^/?#@]+)([^?#]*)(?:[?#].*)?");
    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");
    private static final Pattern UNRESERVED = Pattern.compile("[\\w.~-]");

    private Urls() {}

    /** Where a gateway named no scheme, either will do. Where it named no host, nothing matches. */
    public static boolean same(String url, RequestTarget target) {
        Matcher parts = PARTS.matcher(url);
        if (!parts.matches() || target.authority() == null) {
            return false;
        }
        String scheme = parts.group(1).toLowerCase(Locale.ROOT);
        return (target.scheme() == null || target.scheme().equalsIgnoreCase(scheme))
                && authority(scheme, parts.group(2)).equals(authority(scheme, target.authority()))
                && path(parts.group(3)).equals(path(target.path()));
    }

    public static boolean sameOrigin(String one, String other) {
        Matcher parts = PARTS.matcher(other);
        return parts.matches() && same(one, new RequestTarget("GET", parts.group(1), parts.group(2), parts.group(3)));
    }

    private static String authority(String scheme, String authority) {
        return authority.toLowerCase(Locale.ROOT).replaceFirst(scheme.equals("https") ? ":(443)?$" : ":(80)?$", "");
    }

    private static List<String> path(String path) {
        String decoded = ESCAPE.matcher(path).replaceAll(escape -> {
            String text = escape.group().toUpperCase(Locale.ROOT);
            String letter = Character.toString(HexFormat.fromHexDigits(text, 1, 3));
            return UNRESERVED.matcher(letter).matches() ? letter : text;
        });
        String[] given = (decoded.isEmpty() ? "/" : decoded).split("/", -1);
        List<String> segments = new ArrayList<>();
        for (int i = 1; i < given.length; i++) {
            if (given[i].equals("..") && !segments.isEmpty()) {
                segments.remove(segments.size() - 1);
            }
            boolean dots = given[i].equals(".") || given[i].equals("..");
            if (!dots || i == given.length - 1) {
                segments.add(dots ? "" : given[i]);
            }
        }
        return segments;
    }
}
