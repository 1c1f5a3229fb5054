package dev.tokengate.revocation;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import dev.tokengate.token.RefusedException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.exc.StreamConstraintsException;

/** Export and import. Both are streamed, so they need little memory beside the list itself. */
@RestController
@WhenSet("tokengate.api.enabled")
@RequestMapping("/api/revocations")
final class TransferController {
    /** Small enough that other changes do not wait long, and that Redis answers within its timeout. */
    private static final int BATCH = 500;

    /** At 160 bytes each, beyond 64 MiB. A list that outgrew the heap would be stored, and fail every later startup. */
    private static final long MAX_ENTRIES =
            Math.max(10_000, (Runtime.getRuntime().maxMemory() - (64L << 20)) / 160);

    record Imported(long imported) {}

    private final Revocations revocations;
    private final Denylist denylist;
    private final Clock clock;

    TransferController(Revocations revocations, Denylist denylist, @TokengateClock Clock clock) {
        this.revocations = revocations;
        this.denylist = denylist;
        this.clock = clock;
    }

    @GetMapping("/export")
    @Requires(value = "revocations:read", tenant = Requires.NO_TENANT)
    void export(HttpServletResponse response) throws IOException {
        denylist.requireLoaded();
        response.setContentType(MediaType.APPLICATION_NDJSON_VALUE);
        long now = clock.millis();
        try (JsonGenerator json = EntryLines.JSON.createGenerator(response.getOutputStream())) {
            denylist.endingBy(Entry.UNLIMITED)
                    .filter(entry -> entry.expiresAt() > now)
                    .map(RevocationsController.Item::of)
                    .forEach(item -> json.writePOJO(item).writeRaw('\n'));
        }
    }

    /** Clients often label JSON Lines as JSON. */
    @PostMapping(
            path = "/import",
            consumes = {MediaType.APPLICATION_NDJSON_VALUE, MediaType.APPLICATION_JSON_VALUE})
    @Requires(value = "revocations:write", tenant = Requires.NO_TENANT)
    Imported importLines(InputStream body, Caller caller) throws IOException {
        String by = Revocations.name(caller);
        Instant now = clock.instant();
        List<Entry> batch = new ArrayList<>();
        long count = 0;
        int line = 0;
        String fault = null;
        // Jackson tells UTF-8 from UTF-16, and skips a byte order mark.
        try (JsonParser json = EntryLines.JSON.createParser(body)) {
            for (; json.nextToken() != null; line = 0) {
                line = json.currentTokenLocation().getLineNr();
                Entry entry = EntryLines.read(json, now, by);
                if (denylist.size() >= MAX_ENTRIES && denylist.get(entry.key()) == null) {
                    throw Members.bad(
                            "This server's heap has room for about " + MAX_ENTRIES + " entries, so raise -Xmx.");
                }
                batch.add(entry);
                if (++count % BATCH == 0) {
                    revocations.add(batch, by);
                    batch.clear();
                }
            }
        } catch (RefusedException e) {
            fault = e.refusal().detail();
        } catch (StreamConstraintsException e) {
            fault = "A member is longer than " + EntryLines.MAX_TEXT + " characters.";
        } catch (JacksonException e) {
            fault = "It is not JSON, or is cut short.";
            line = line == 0 && e.getLocation() != null ? e.getLocation().getLineNr() : line;
        } finally {
            // With much of the body unread, the server would cut the connection before the client sees the answer.
            body.transferTo(OutputStream.nullOutputStream());
        }
        revocations.add(batch, by);
        if (fault != null) {
            throw Members.bad("Line %s was refused. %s Stored: the entries before it (%s), and none after it."
                    .formatted(Math.max(1, line), fault, count));
        }
        return new Imported(count);
    }
}
