package dev.tokengate.inspector;

import dev.tokengate.credential.Target;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Pasted;
import java.net.URL;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** What was typed into the page. Without a path, method and host mean nothing. */
record Question(
        @Nullable String token,
        @Nullable String method,
        @Nullable String host,
        @Nullable String path) {
    private static final Pattern URL = Pattern.compile("(?i)https?://([^/?]*+)(.*)", Pattern.DOTALL);
    private static final Pattern METHOD = Pattern.compile("[A-Za-z0-9-]+");
    private static final Pattern HOST = Pattern.compile("([\\w.-]++|\\[[\\p{XDigit}:.]++])(:\\d*+)?");

    String bareToken() {
        return Pasted.unwrapped(Pasted.visible(given(token)))
                .lines()
                .map(String::strip)
                .collect(Collectors.joining());
    }

    boolean wasTidied() {
        return !bareToken().equals(given(token));
    }

    /** The request as a gateway would describe it; null when there is no path. A full URL brings its own host. */
    @Nullable
    Target request() {
        String uri = given(path);
        if (uri.isEmpty()) {
            return null;
        }
        String authority = given(host);
        Matcher url = URL.matcher(uri);
        if (url.matches()) {
            authority = url.group(1);
            uri = url.group(2).startsWith("/") ? url.group(2) : "/" + url.group(2);
        }
        String verb = given(method).isEmpty() ? "GET" : given(method);
        if (!METHOD.matcher(verb).matches()) {
            throw mistake("The method is not one HTTP method, such as GET.");
        }
        if (!authority.isEmpty() && (!HOST.matcher(authority).matches() || authority.contains(".."))) {
            throw mistake("The host is not one host name with an optional port, such as shop.example.com.");
        }
        if (!uri.startsWith("/")) {
            throw mistake("The path must start with a slash, or be a full URL.");
        }
        // The rules read a path as it arrives in a header: one char for each byte.
        String asSent = new String(uri.split("\\?", 2)[0].getBytes(UTF_8), ISO_8859_1);
        return new Target(verb.toUpperCase(Locale.ROOT), null, authority.isEmpty() ? null : authority, asSent);
    }

    private static String given(@Nullable String text) {
        return text == null ? "" : text.strip();
    }

    private static ResponseStatusException mistake(String detail) {
        return new ResponseStatusException(HttpStatus.BAD_REQUEST, detail);
    }

    @Override
    public String toString() {
        return "Question[token hidden]";
    }
}
