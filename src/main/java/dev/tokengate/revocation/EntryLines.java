package dev.tokengate.revocation;

import java.io.InputStream;
import java.io.OutputStream;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** Entries as JSON Lines. Its own mapper, so that an application's Jackson settings cannot change a backup. */
final class EntryLines {
    private static final int MAX_TEXT = 8192;
    private static final List<String> MEMBERS =
            List.of("id", "kind", "value", "issuer", "cutOff", "expiresAt", "createdAt", "createdBy", "note");
    private static final JsonMapper JSON = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxStringLength(MAX_TEXT)
                            .build())
                    .rootValueSeparator("")
                    .build())
            .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
            // An export that fails midway must not end like a whole one.
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .disable(SerializationFeature.FLUSH_AFTER_WRITE_VALUE)
            .build();

    private EntryLines() {}

    static void write(Denylist denylist, OutputStream out) {
        try (JsonGenerator json = JSON.createGenerator(out)) {
            denylist.forEach(entry ->
                    json.writePOJO(RevocationsController.Item.of(entry)).writeRaw('\n'));
        }
    }

    /**
     * Hands over each entry up to the first bad line. Jackson tells UTF-8 from UTF-16, and skips a byte order mark.
     *
     * @param action may reject an entry with {@link Members.Invalid}
     * @return what is wrong with that line, without quoting it; null if all are good
     */
    static @Nullable String read(InputStream in, Instant now, String by, Consumer<Entry> action) {
        int line = 0;
        String fault;
        try (JsonParser json = JSON.createParser(in)) {
            while (json.nextToken() != null) {
                line = json.currentTokenLocation().getLineNr();
                action.accept(entry(members(json), now, by));
                line = 0;
            }
            return null;
        } catch (Members.Invalid e) {
            fault = e.clause();
        } catch (StreamConstraintsException e) {
            fault = "a member is longer than " + MAX_TEXT + " characters";
        } catch (JacksonException e) {
            fault = "it is not JSON, or is cut short";
            if (line == 0 && e.getLocation() != null) {
                line = e.getLocation().getLineNr();
            }
        }
        return "Line " + Math.max(1, line) + " was refused: " + fault + ".";
    }

    /** Member by member, so that a line of any length takes little memory. */
    private static Members members(JsonParser json) {
        if (json.currentToken() != JsonToken.START_OBJECT) {
            throw new Members.Invalid("it is not a JSON object; write one on each line, with no array around them");
        }
        Map<String, @Nullable String> members = new HashMap<>();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            Members.requireKnown(name, MEMBERS);
            Members.require(!members.containsKey(name), name, "appears twice");
            JsonToken type = json.nextToken();
            Members.require(
                    type == JsonToken.VALUE_STRING || type == JsonToken.VALUE_NULL, name, "must be a string or null");
            members.put(name, json.getValueAsString());
        }
        return new Members(members, MEMBERS);
    }

    private static Entry entry(Members line, Instant now, String importer) {
        EntryKey key = key(line);
        long cutOff = time(line, "cutOff", Entry.UNLIMITED);
        if (key.kind().isCutOff() == (cutOff == Entry.UNLIMITED)) {
            throw new Members.Invalid("a subject or a client needs cutOff, and a token has none");
        }
        String by = line.has("createdBy") ? line.text("createdBy") : importer;
        Members.require(by.chars().noneMatch(Character::isISOControl), "createdBy", "holds a control character");
        return new Entry(
                key,
                cutOff,
                time(line, "expiresAt", Entry.UNLIMITED),
                time(line, "createdAt", now.toEpochMilli()),
                by,
                line.has("note") ? line.text("note") : "");
    }

    /** Any issuer is taken: a backup may be older than the settings, and Universal Logout lists ids under the org. */
    private static EntryKey key(Members line) {
        Kind kind = Kind.find(line.text("kind"))
                .orElseThrow(() -> Members.invalid("kind", "must be jti, digest, subject or client"));
        EntryKey key = key(kind, line, line::text);
        // A line with its own id comes from an export. It is restored exactly, since a real jti may hold any character.
        boolean exported = line.has("id") && line.text("id").equals(key.id()) && EntryKey.canHold(key.value());
        if (!exported) {
            key = key(kind, line, line::identifier);
        }
        Members.require(
                kind != Kind.DIGEST || key.value().matches("[0-9a-f]{64}"),
                "value",
                "must be 64 hex digits in lower case for a digest");
        return key;
    }

    private static EntryKey key(Kind kind, Members line, UnaryOperator<String> read) {
        return new EntryKey(kind, line.has("issuer") ? read.apply("issuer") : EntryKey.ANY_ISSUER, read.apply("value"));
    }

    private static long time(Members line, String member, long absent) {
        if (!line.has(member)) {
            return absent;
        }
        Instant time = line.time(member);
        if (time == null || time.isAfter(Instant.ofEpochMilli(Entry.UNLIMITED))) {
            throw Members.invalid(member, "must be a time with a zone, such as 2030-01-31T12:00:00Z");
        }
        return time.isBefore(Instant.EPOCH) ? 0 : time.toEpochMilli();
    }
}
