package dev.tokengate.inspector;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.text.Pasted;
import org.jspecify.annotations.Nullable;

/** What was typed into the page. A field that was left out is empty. */
record Form(String token, String certificate, String method, String host, String path) {
    Form {
        token = requireNonNullElse(token, "").strip();
        certificate = requireNonNullElse(certificate, "").strip();
        method = requireNonNullElse(method, "").strip();
        host = requireNonNullElse(host, "").strip();
        path = requireNonNullElse(path, "").strip();
    }

    String bareToken() {
        return String.join(
                "",
                Pasted.unwrapped(Pasted.visible(token))
                        .lines()
                        .map(String::strip)
                        .toList());
    }

    /** The request as a gateway would describe it; null when there is no path. A full URL brings its own host. */
    @Nullable
    RequestTarget request() {
        return path.isEmpty()
                ? null
                : RequestTarget.typed(method.isEmpty() ? "GET" : method, host.isEmpty() ? null : host, path);
    }

    @Override
    public String toString() {
        return "Form[token hidden]";
    }
}
