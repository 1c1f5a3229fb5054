package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.InputStream;
import java.io.OutputStream;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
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
     * @param action may reject an entry with an IllegalArgumentException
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
        } catch (IllegalArgumentException e) {
            fault = e.getMessage();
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

    private static Map<String, @Nullable String> members(JsonParser json) {
        require(json.currentToken() == JsonToken.START_OBJECT, "it is not a JSON object");
        Map<String, @Nullable String> members = new HashMap<>();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            require(MEMBERS.contains(name) && !members.containsKey(name), "a member is unknown, or stands twice");
            JsonToken type = json.nextToken();
            String text = type == JsonToken.VALUE_STRING ? json.getString() : null;
            if (text == null
                    ? type != JsonToken.VALUE_NULL
                    : !UTF_8.newEncoder().canEncode(text)) {
                throw new IllegalArgumentException(name + " is neither a valid string nor null");
            }
            members.put(name, text);
        }
        return members;
    }

    /** Any issuer is taken: a backup may be older than the settings, and Universal Logout lists ids under the org. */
    private static Entry entry(Map<String, @Nullable String> line, Instant now, String importer) {
        String code = requireNonNullElse(line.get("kind"), "");
        Kind kind = Stream.of(Kind.values())
                .filter(each -> each.code().equals(code))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("kind must be jti, digest, subject or client"));
        String value = requireNonNullElse(line.get("value"), "");
        require(EntryKey.canHold(value), "value must have 1 to " + EntryKey.MAX_VALUE_LENGTH + " characters");
        require(kind != Kind.DIGEST || value.matches("[0-9a-f]{64}"), "a digest is 64 hex digits in lower case");
        String issuer = requireNonNullElse(line.get("issuer"), EntryKey.ANY_ISSUER);
        require(!issuer.isBlank(), "issuer is empty, and only null stands for any");
        long cutOff = time(line, "cutOff", Entry.UNLIMITED);
        require(
                kind.isCutOff() == (cutOff != Entry.UNLIMITED),
                "a subject or a client needs cutOff, and a token has none");
        String by = requireNonNullElse(line.get("createdBy"), importer);
        require(by.chars().noneMatch(Character::isISOControl), "createdBy holds a control character");
        return new Entry(
                new EntryKey(kind, issuer, value),
                cutOff,
                time(line, "expiresAt", Entry.UNLIMITED),
                time(line, "createdAt", now.toEpochMilli()),
                by,
                requireNonNullElse(line.get("note"), ""));
    }

    private static long time(Map<String, @Nullable String> line, String member, long absent) {
        String text = line.get(member);
        try {
            return text == null ? absent : Math.max(0, Instant.parse(text).toEpochMilli());
        } catch (DateTimeParseException | ArithmeticException e) {
            throw new IllegalArgumentException(member + " must be a time such as 2030-01-31T12:00:00Z");
        }
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
