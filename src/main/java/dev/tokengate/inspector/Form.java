package dev.tokengate.inspector;

import dev.tokengate.key.Certificates;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.text.Pasted;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What was typed into the page. Without a path, method and host mean nothing. */
record Form(
        @Nullable String token,
        @Nullable String certificate,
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

    @Nullable
    X509Certificate clientCertificate() {
        try {
            return given(certificate).isEmpty() ? null : Certificates.parse(given(certificate));
        } catch (CertificateException e) {
            throw new Refusal(Reason.REQUEST_INVALID, "The client certificate " + e.getMessage() + ".").toException();
        }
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
