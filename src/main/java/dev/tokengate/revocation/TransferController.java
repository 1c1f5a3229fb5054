package dev.tokengate.revocation;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Export and import. Both are streamed, so they need little memory beside the list itself. */
@RestController
@WhenSet("tokengate.api.enabled")
@RequestMapping("/api/revocations")
class TransferController {
    /** Small enough that other changes do not wait long, and that Redis answers within its timeout. */
    private static final int BATCH = 500;

    private static final long HEAP_FOR_THE_REST = 64L << 20;
    private static final int HEAP_FOR_AN_ENTRY = 160;

    record Imported(long imported) {}

    private final Revocations revocations;
    private final Denylist denylist;
    private final Clock clock;

    TransferController(Revocations revocations, Denylist denylist, Clock clock) {
        this.revocations = revocations;
        this.denylist = denylist;
        this.clock = clock;
    }

    @GetMapping("/export")
    @Requires("revocations:read")
    void export(HttpServletResponse response) throws IOException {
        denylist.requireLoaded();
        response.setContentType(MediaType.APPLICATION_NDJSON_VALUE);
        EntryLines.write(denylist, response.getOutputStream());
    }

    /** Clients often label JSON Lines as JSON. */
    @PostMapping(
            path = "/import",
            consumes = {MediaType.APPLICATION_NDJSON_VALUE, MediaType.APPLICATION_JSON_VALUE})
    @Requires("revocations:write")
    Imported importLines(InputStream body, Caller caller) throws IOException {
        Batches batches = new Batches(caller);
        try {
            String fault = EntryLines.read(body, clock.instant(), Revocations.name(caller), batches::add);
            batches.flush();
            if (fault != null) {
                throw RevocationRequests.bad(
                        fault + " Stored: the entries before it (" + batches.stored + "), and none after it.");
            }
            return new Imported(batches.stored);
        } finally {
            // With much of the body unread, the server would cut the connection before the client sees the answer.
            body.transferTo(OutputStream.nullOutputStream());
        }
    }

    private final class Batches {
        /** A list that outgrew the heap would be in the store by then, and fail every later startup too. */
        private final long room =
                Math.max(10_000, (Runtime.getRuntime().maxMemory() - HEAP_FOR_THE_REST) / HEAP_FOR_AN_ENTRY);

        private final Caller importer;
        private final List<Entry> pending = new ArrayList<>();
        private long stored;

        Batches(Caller importer) {
            this.importer = importer;
        }

        void add(Entry entry) {
            if (denylist.size() >= room && denylist.get(entry.key()) == null) {
                throw new Members.Invalid("this server's heap has room for about " + room + " entries, so raise -Xmx");
            }
            pending.add(entry);
            if (pending.size() == BATCH) {
                flush();
            }
        }

        void flush() {
            revocations.add(pending, importer);
            stored += pending.size();
            pending.clear();
        }
    }
}
