package dev.tokengate.inspector;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.text.Pasted;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What was typed into the page. Without a path, method and host mean nothing. */
record Form(
        @Nullable String token,
        @Nullable String method,
        @Nullable String host,
        @Nullable String path) {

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
    RequestTarget request() {
        String uri = given(path);
        return uri.isEmpty()
                ? null
                : RequestTarget.typed(
                        given(method).isEmpty() ? "GET" : given(method),
                        given(host).isEmpty() ? null : given(host),
                        uri);
    }

    private static String given(@Nullable String text) {
        return text == null ? "" : text.strip();
    }

    @Override
    public String toString() {
        return "Form[token hidden]";
    }
}
