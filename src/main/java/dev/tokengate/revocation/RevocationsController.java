package dev.tokengate.revocation;

import static dev.tokengate.revocation.Members.bad;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.access.Requires;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import io.swagger.v3.oas.annotations.media.Schema;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
@WhenSet("tokengate.api.enabled")
@RequestMapping("/api/revocations")
final class RevocationsController {
    private static final int MAX_PAGE = 1000;
    private static final Set<String> PARAMETERS = Set.of("kind", "value", "cursor", "limit");

    /** An entry as the API shows it. Null stands for any issuer, no cut-off, no end and no note. */
    record Item(
            String id,
            String kind,
            String value,
            @Nullable String issuer,
            @Nullable Instant cutOff,
            @Nullable Instant expiresAt,
            Instant createdAt,
            String createdBy,
            @Nullable String note) {
        static Item of(Entry entry) {
            EntryKey key = entry.key();
            return new Item(
                    key.id(),
                    key.kind().code(),
                    key.value(),
                    key.issuer().equals(EntryKey.ANY_ISSUER) ? null : key.issuer(),
                    time(entry.cutOff()),
                    time(entry.expiresAt()),
                    Instant.ofEpochMilli(entry.createdAt()),
                    entry.by(),
                    entry.note().isEmpty() ? null : entry.note());
        }

        private static @Nullable Instant time(long millis) {
            return millis == Entry.UNLIMITED ? null : Instant.ofEpochMilli(millis);
        }
    }

    record Page(List<Item> items, @Nullable String next) {}

    private final RevocationRequests requests;
    private final Revocations revocations;
    private final Denylist denylist;

    RevocationsController(RevocationRequests requests, Revocations revocations, Denylist denylist) {
        this.requests = requests;
        this.revocations = revocations;
        this.denylist = denylist;
    }

    @PostMapping(consumes = MediaType.APPLICATION_JSON_VALUE)
    @Requires(value = "revocations:write", tenant = Requires.NO_TENANT)
    @ResponseStatus(HttpStatus.CREATED)
    Item revoke(
            @RequestBody @Schema(example = "{\"subject\": \"alice@example.com\", \"note\": \"lost laptop\"}")
                    Map<String, Object> body,
            Caller caller) {
        Entry entry = requests.read(body, Revocations.name(caller));
        revocations.add(List.of(entry), entry.by());
        return Item.of(requireNonNullElse(denylist.get(entry.key()), entry));
    }

    @GetMapping
    @Requires(value = "revocations:read", tenant = Requires.NO_TENANT)
    Page list(
            @RequestParam(required = false) @Nullable String kind,
            @RequestParam(required = false) @Nullable String value,
            @RequestParam(defaultValue = "") String cursor,
            @RequestParam(defaultValue = "100") int limit,
            HttpServletRequest request) {
        if (!PARAMETERS.containsAll(request.getParameterMap().keySet())) {
            throw bad("The parameters are kind, value, cursor and limit, as in ?kind=subject&value=alice.");
        }
        if (limit < 1 || limit > MAX_PAGE) {
            throw bad("The limit must be from 1 to " + MAX_PAGE + ".");
        }
        EntryKey after = cursor.isEmpty() ? null : EntryKey.withId(cursor);
        if (after == null && !cursor.isEmpty()) {
            throw bad("The cursor must be the value of next from the page before.");
        }
        Kind onlyKind = kind == null ? null : Members.kind(kind);
        List<Entry> found = denylist.page(onlyKind, value == null ? null : EntryKey.trim(value), after, limit + 1);
        List<Item> items = found.stream().limit(limit).map(Item::of).toList();
        return new Page(items, found.size() > limit ? items.get(limit - 1).id() : null);
    }

    @DeleteMapping("/{id}")
    @Requires(value = "revocations:write", tenant = Requires.NO_TENANT)
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable String id, Caller caller) {
        EntryKey key = EntryKey.withId(id);
        if (key == null || !revocations.remove(key, Revocations.name(caller))) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND, "No entry has this id.");
        }
    }
}
