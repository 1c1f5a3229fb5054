package dev.tokengate.revocation;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Clock;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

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
        EntryLines.write(denylist, response.getOutputStream());
    }

    /** Clients often label JSON Lines as JSON. */
    @PostMapping(
            path = "/import",
            consumes = {MediaType.APPLICATION_NDJSON_VALUE, MediaType.APPLICATION_JSON_VALUE})
    @Requires(value = "revocations:write", tenant = Requires.NO_TENANT)
    Imported importLines(InputStream body, Caller caller) throws IOException {
        Batches<Entry> batches = new Batches<>(BATCH, entries -> revocations.add(entries, caller));
        try {
            String fault = EntryLines.read(body, clock.instant(), Revocations.name(caller), entry -> {
                requireRoomFor(entry);
                batches.add(entry);
            });
            long stored = batches.flush();
            if (fault != null) {
                throw RevocationRequests.bad(
                        fault + " Stored: the entries before it (" + stored + "), and none after it.");
            }
            return new Imported(stored);
        } finally {
            // With much of the body unread, the server would cut the connection before the client sees the answer.
            body.transferTo(OutputStream.nullOutputStream());
        }
    }

    private void requireRoomFor(Entry entry) {
        if (denylist.size() >= MAX_ENTRIES && denylist.get(entry.key()) == null) {
            throw new Members.Invalid(
                    "this server's heap has room for about " + MAX_ENTRIES + " entries, so raise -Xmx");
        }
    }
}
