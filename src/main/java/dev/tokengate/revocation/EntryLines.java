package dev.tokengate.revocation;

import static dev.tokengate.revocation.Members.bad;
import static dev.tokengate.revocation.Members.require;

import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** Entries as JSON Lines. Its own mapper, so that an application's Jackson settings cannot change a backup. */
final class EntryLines {
    static final int MAX_TEXT = 8192;
    private static final List<String> MEMBERS =
            List.of("id", "kind", "value", "issuer", "cutOff", "expiresAt", "createdAt", "createdBy", "note");
    static final JsonMapper JSON = JsonMapper.builder(JsonFactory.builder()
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

    /** The entry whose first token the parser is at. */
    static Entry read(JsonParser json, Instant now, String importer) {
        Members line = members(json);
        EntryKey key = key(line, line::text);
        // A line with its own id comes from an export. It is restored exactly, since a real jti may hold any character.
        boolean exported = key.id().equals(line.json().get("id")) && EntryKey.canHold(key.value());
        if (!exported) {
            key = key(line, line::identifier);
        }
        boolean fits = key.kind() != Kind.DIGEST || key.value().matches("[0-9a-f]{64}");
        require(fits, "value", "must be 64 hex digits in lower case for a digest");
        long cutOff = time(line, "cutOff", Entry.UNLIMITED);
        if (key.kind().isCutOff() == (cutOff == Entry.UNLIMITED)) {
            throw bad("A subject or a client needs cutOff, and a token has none.");
        }
        String by = line.has("createdBy") ? line.text("createdBy") : importer;
        require(by.chars().noneMatch(Character::isISOControl), "createdBy", "holds a control character");
        long expiresAt = time(line, "expiresAt", Entry.UNLIMITED);
        long createdAt = time(line, "createdAt", now.toEpochMilli());
        return new Entry(key, cutOff, expiresAt, createdAt, by, line.has("note") ? line.text("note") : "");
    }

    /** Member by member, so that a line of any length takes little memory. */
    private static Members members(JsonParser json) {
        if (json.currentToken() != JsonToken.START_OBJECT) {
            throw bad("It is not a JSON object; write one on each line, with no array around them.");
        }
        Map<String, @Nullable String> members = new HashMap<>();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            Members.requireKnown(name, MEMBERS);
            require(!members.containsKey(name), name, "appears twice");
            JsonToken type = json.nextToken();
            require(type == JsonToken.VALUE_STRING || type == JsonToken.VALUE_NULL, name, "must be a string or null");
            members.put(name, json.getValueAsString());
        }
        return new Members(members);
    }

    /** Any issuer is taken: a backup may be older than the settings, and Universal Logout lists ids under the org. */
    private static EntryKey key(Members line, UnaryOperator<String> read) {
        Kind kind = Members.kind(line.text("kind"));
        return new EntryKey(kind, line.has("issuer") ? read.apply("issuer") : EntryKey.ANY_ISSUER, read.apply("value"));
    }

    private static long time(Members line, String member, long absent) {
        if (!line.has(member)) {
            return absent;
        }
        Instant time = line.time(member);
        require(
                time != null && !time.isAfter(Instant.ofEpochMilli(Entry.UNLIMITED)),
                member,
                "must be a time with a zone, such as 2030-01-31T12:00:00Z");
        return time.isBefore(Instant.EPOCH) ? 0 : time.toEpochMilli();
    }
}
