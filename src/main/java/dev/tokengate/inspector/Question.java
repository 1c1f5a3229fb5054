package dev.tokengate.inspector;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.credential.Target;
import dev.tokengate.gateway.Dialect;
import dev.tokengate.text.Pasted;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.net.URL;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What was typed into the page. Without a path, method and host mean nothing. */
record Question(
        @Nullable String token,
        @Nullable String method,
        @Nullable String host,
        @Nullable String path) {
    private static final Pattern URL = Pattern.compile("(?i)https?://([^/?]*+)(.*)", Pattern.DOTALL);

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
        if (!uri.startsWith("/")) {
            throw new Refusal(Reason.REQUEST_INVALID, "The path must start with a slash, or be a full URL.")
                    .toException();
        }
        // The rules read a path as it arrives in a header: one char for each byte.
        String asSent = new String(uri.getBytes(UTF_8), ISO_8859_1);
        return Dialect.target(
                given(method).isEmpty() ? "GET" : given(method), null, authority.isEmpty() ? null : authority, asSent);
    }

    private static String given(@Nullable String text) {
        return text == null ? "" : text.strip();
    }

    @Override
    public String toString() {
        return "Question[token hidden]";
    }
}
