package dev.tokengate.cli.revocations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.text.Printable;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.text.ParseException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls {@code /api/revocations}, and turns each error into a sentence and an exit code. */
record ServerApi(
        IssuerClient http,
        URI base,
        Duration timeout,
        String token,
        String scopes,
        @Nullable DpopKey dpop) {
    static final String READ = "revocations:read";
    static final String WRITE = "revocations:write";

    private static final String JSON = "application/json";
    private static final String JSON_LINES = "application/x-ndjson";
    private static final int MAX_REPLY_BYTES = 64 << 20;

    Map<String, Object> add(Map<String, Object> entry) {
        return json(send("POST", "", JSON, BodyPublishers.ofString(JSONObjectUtils.toJSONString(entry))), "id");
    }

    void list(Map<String, String> filters, Consumer<List<Map<String, Object>>> onPage) {
        StringBuilder query = new StringBuilder("?limit=1000");
        filters.forEach(
                (name, value) -> query.append('&').append(name).append('=').append(URLEncoder.encode(value, UTF_8)));
        String cursor = "";
        while (cursor != null) {
            Map<String, Object> page =
                    json(send("GET", query + "&cursor=" + URLEncoder.encode(cursor, UTF_8)), "items");
            try {
                onPage.accept(List.of(JSONObjectUtils.getJSONObjectArray(page, "items")));
                cursor = JSONObjectUtils.getString(page, "next");
            } catch (ParseException e) {
                throw noDenylist(200);
            }
        }
    }

    /** @return false if there was no such entry */
    boolean remove(String id) {
        HttpResponse<InputStream> response = send("DELETE", "/" + id);
        Map<String, Object> reply = read(response);
        if (response.statusCode() == 204 || (response.statusCode() == 404 && reply.containsKey("detail"))) {
            return response.statusCode() == 204;
        }
        throw failure(response.statusCode(), reply);
    }

    /** @return the number of entries */
    long export(Writer out) throws IOException {
        HttpResponse<InputStream> response = send("GET", "/export");
        if (response.statusCode() != 200
                || !response.headers().firstValue("Content-Type").orElse("").startsWith(JSON_LINES)) {
            throw failure(response.statusCode(), read(response));
        }
        long count = 0;
        try (BufferedReader lines = new BufferedReader(new InputStreamReader(response.body(), UTF_8))) {
            for (Iterator<String> each = lines.lines().iterator(); each.hasNext(); count++) {
                out.write(Printable.escape(each.next()) + "\n");
            }
        } catch (UncheckedIOException fromReading) {
            throw cutShort();
        }
        return count;
    }

    /** @return the number of entries */
    long importLines(InputStream lines) {
        // A server that refuses the token hangs up on a long body, and its reason is lost. So first ask with no body.
        json(send("POST", "/import", JSON_LINES, BodyPublishers.noBody()), "imported");
        Map<String, Object> reply =
                json(send("POST", "/import", JSON_LINES, BodyPublishers.ofInputStream(() -> lines)), "imported");
        return reply.get("imported") instanceof Number count ? count.longValue() : 0;
    }

    private HttpResponse<InputStream> send(String method, String path) {
        return send(method, path, JSON, BodyPublishers.noBody());
    }

    private HttpResponse<InputStream> send(String method, String path, String contentType, BodyPublisher body) {
        URI url = URI.create(base + path);
        try {
            return http.stream(url, request -> {
                request.method(method, body).header("Content-Type", contentType);
                request.header("Authorization", (dpop == null ? "Bearer " : "DPoP ") + token);
                if (dpop != null) {
                    request.header("DPoP", dpop.proof(method, url, token, null));
                }
                // The reply to a streamed body comes only after all of it, however long that takes.
                if (body.contentLength() >= 0) {
                    request.timeout(timeout);
                }
            });
        } catch (IssuerException e) {
            throw Failure.unreachable(e.getMessage() + ".", "Is the server running? --server names another.");
        }
    }

    /** The body of a success, which has this member if it comes from a Tokengate server. */
    private Map<String, Object> json(HttpResponse<InputStream> response, String member) {
        Map<String, Object> reply = read(response);
        if (response.statusCode() / 100 != 2 || reply.get(member) == null) {
            throw failure(response.statusCode(), reply);
        }
        return reply;
    }

    private static Map<String, Object> read(HttpResponse<InputStream> response) {
        try (InputStream body = response.body()) {
            return requireNonNullElse(
                    JSONObjectUtils.parse(new String(body.readNBytes(MAX_REPLY_BYTES), UTF_8)), Map.of());
        } catch (ParseException notJson) {
            return Map.of();
        } catch (IOException e) {
            throw cutShort();
        }
    }

    private Failure failure(int status, Map<String, Object> problem) {
        String said = "The server answered HTTP " + status
                + (problem.get("reason") instanceof String reason ? " " + reason : "")
                + (problem.get("detail") instanceof String detail ? ": " + detail : ".");
        if (status == 429 || status >= 500) {
            return Failure.unreachable(said, "Try again; it is safe to repeat the command.");
        }
        return switch (status) {
            case 400, 413 -> Failure.usage(said);
            case 401 -> Failure.refused(said, "That is about this command's own token; --token-file gives another.");
            case 403 -> Failure.refused(said, "This command's own token needs " + scopes + ".");
            default -> noDenylist(status);
        };
    }

    private Failure noDenylist(int status) {
        return Failure.usage(
                base + " answered HTTP " + status + ", and not as the denylist's API does.",
                "Check --server, and that the server has tokengate.api.enabled and a tokengate.revocation.store.");
    }

    private static Failure cutShort() {
        return Failure.unreachable("The server's reply was cut short.", "Try again.");
    }

    @Override
    public String toString() {
        return "ServerApi[" + base + ", token hidden]";
    }
}
