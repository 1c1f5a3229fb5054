package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static dev.tokengate.revocation.StoreContract.unique;
import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestServer;
import java.net.URLEncoder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class TransferTest {
    private static final String GOOD = "{\"kind\":\"jti\",\"value\":\"%s\"}\n";

    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    @AutoClose
    private static TestServer server;

    private static Admin admin;

    @BeforeAll
    static void start() {
        server = TestServer.trusting(OKTA).awaitReady();
        admin = Admin.of(server.http(), OKTA);
    }

    @Test
    void anExportShowsEntriesAsTheApiDoesAndBringsThemBack() {
        String token = OKTA.token().sign();
        List<JsonNode> entries =
                List.of(admin.revoke("token", token), admin.revoke("subject", "Zoë 😀", "note", "\"é\""));

        String lines = admin.export();
        assertThat(lines).endsWith("}\n");
        assertThat(lines.lines().map(Json::read))
                .containsAll(entries)
                .containsExactlyInAnyOrderElementsOf(
                        admin.list("limit=1000").json().path("items"));
        entries.forEach(admin::delete);

        assertThat(admin.importLines(lines).json().path("imported").asLong())
                .isEqualTo(lines.lines().count());
        assertThat(admin.list("limit=1000").json().path("items")).containsAll(entries);
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @Test
    void anOlderBackupShortensNothing() {
        JsonNode entry = admin.revoke("client", "merged");
        admin.importLines(
                "{\"kind\":\"client\",\"value\":\"merged\",\"cutOff\":\"2020-01-01T00:00:00Z\",\"expiresAt\":\"2021-01-01T00:00:00Z\"}");
        assertThat(admin.list("value=merged").json().path("items")).containsExactly(entry);
    }

    @Test
    void eachNeedsItsScopeAndTheImportItsType() {
        Admin reader =
                new Admin(server.http(), OKTA.token().scopes("revocations:read").sign());
        assertThat(reader.importLines("").status()).isEqualTo(403);
        assertThat(server.http()
                        .get(
                                "/api/revocations/export",
                                bearer(OKTA.token().scopes("revocations:write").sign()))
                        .status())
                .isEqualTo(403);
        assertThat(server.http()
                        .post(
                                "/api/revocations/import",
                                "",
                                "Authorization",
                                "Bearer " + admin.token(),
                                "Content-Type",
                                "text/plain")
                        .status())
                .isEqualTo(415);
        assertThat(server.http()
                        .post(
                                "/api/revocations/import",
                                GOOD.formatted("as-json") + GOOD.formatted("as-json-2"),
                                bearer(admin.token()))
                        .body())
                .isEqualTo("{\"imported\":2}");
        assertThat(admin.importLines("").body()).isEqualTo("{\"imported\":0}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileAsWindowsSavesItReadsLikeACleanOne(String encoding) {
        String value = "é😀" + encoding;
        byte[] file = ("\uFEFF" + GOOD.formatted(value) + "\n" + GOOD.formatted(value + 2))
                .replace("\n", "\r\n")
                .getBytes(Charset.forName(encoding));
        Http.Reply reply = server.http()
                .raw("POST /api/revocations/import HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
                        + admin.token() + "\r\nContent-Type: application/x-ndjson\r\nContent-Length: " + file.length
                        + "\r\n\r\n" + new String(file, StandardCharsets.ISO_8859_1));
        assertThat(reply.body()).isEqualTo("{\"imported\":2}");
        assertThat(admin.resultFor(OKTA.token().claim("jti", value).sign())).isEqualTo(REVOKED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
   nonsense | not JSON
   {"kind":"jti","value":"cut | not JSON
   {"kind":"jti", | not JSON
   [] | not a JSON object
   {"kind":"user","value":"a"} | kind must be
   {"kind":"jti"} | value is missing
   {"kind":"jti","value":7} | value must be a string
   {"kind":"jti","value":"\\ud800"} | value holds half of a surrogate pair
   {"kind":"jti","value":"a","value":"b"} | member value appears twice
   {"kind":"jti","value":"a","expires":null} | member expires is unknown
   {"kind":"jti","value":"a","issuer":""} | issuer is empty
   {"kind":"jti","value":"a","expiresAt":"tomorrow"} | expiresAt must be a time
   {"kind":"jti","value":"a","createdBy":"a\\tb"} | createdBy
   {"kind":"jti","value":"a","note":"LONG"} | longer than 8192
   {"kind":"jti","value":"a","cutOff":"2020-01-01T00:00:00Z"} | a token has none
   {"kind":"subject","value":"a"} | needs cutOff
   {"kind":"digest","value":"a"} | 64 hex digits
   {"kind":"subject","value":"a","cutOff":"2020-01-01 00:00:00"} | cutOff must be a time with a zone
   {"kind":"jti","value":"a","issuer":"a\\u200bb"} | issuer holds the invisible character U+200B
   """)
    void aBadLineIsNamedAndWhatCameBeforeItIsStored(String line, String detail) {
        String before = unique();
        String after = unique();
        Http.Reply reply = admin.importLines(
                GOOD.formatted(before) + "\n" + line.replace("LONG", "x".repeat(9000)) + "\n" + GOOD.formatted(after));

        assertThat(reply.reason()).isEqualTo("request_invalid");
        assertThat(reply.json().path("detail").asString()).contains("Line 3 ", detail, "before it (1)");
        assertThat(admin.export()).contains(before).doesNotContain(after);
    }

    @Test
    void theAnswerArrivesThoughMuchIsLeftUnread() {
        assertThat(admin.importLines("oops\n" + GOOD.formatted("unread").repeat(400_000))
                        .body())
                .contains("Line 1 ", "(0)");
    }

    @ParameterizedTest
    @ValueSource(strings = {" ", "\t", "\r\n", "\u00A0", "\u200B", "\uFEFF", "\u202F", "\u3164", "\uDB40\uDC01"})
    void blanksAroundANameAreTrimmedByPostImportAndFilterAlike(String blank) {
        Map.of("subject", "sub", "client", "cid", "jti", "jti").forEach((kind, claim) -> {
            String posted = unique();
            String imported = unique();
            String issuer = blank + OKTA.issuer() + blank;
            admin.revoke(kind, blank + posted + blank, "issuer", issuer);
            admin.importLines(Json.write(Json.object(
                    "kind",
                    kind,
                    "value",
                    blank + imported + blank,
                    "issuer",
                    issuer,
                    "cutOff",
                    kind.equals("jti") ? null : Instant.now().toString())));

            for (String name : List.of(posted, imported)) {
                assertThat(admin.resultFor(
                                OKTA.token().claim(claim, name).without("iat").sign()))
                        .isEqualTo(REVOKED);
                assertThat(admin.values("value=" + URLEncoder.encode(name + blank, StandardCharsets.UTF_8)))
                        .containsExactly(name);
            }
        });
    }

    @ParameterizedTest
    @CsvSource({"a\u00A0b,U+00A0", "a\u200Bb,U+200B", "a\u202Eb,U+202E", "a\tb,control character", "\u00A0,is empty"})
    void anInvisibleCharacterInsideANameIsRefusedByPostAndImportAlike(String name, String detail) {
        for (Http.Reply reply :
                List.of(admin.post("jti", name), admin.importLines(Json.write(Map.of("kind", "jti", "value", name))))) {
            assertThat(reply.status()).isEqualTo(400);
            assertThat(reply.body()).contains(detail);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"love \u2764\uFE0F", "\u0645\u06CC\u200C\u0631", "\u5C71\u3000\u592A"})
    void invisibleCharactersThatBelongToTheSpellingStay(String name) {
        assertThat(admin.revoke("subject", name + " ").path("value").asString()).isEqualTo(name);
    }

    @Test
    void anExportedEntryIsRestoredExactlyWhateverItsValueHolds() {
        String jti = " odd\u00A0\tjti ";
        String token = OKTA.token().claim("jti", jti).sign();
        JsonNode entry = admin.revoke("token", token);
        String lines = admin.export();
        admin.delete(entry);

        assertThat(admin.importLines(lines).status()).isEqualTo(200);
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2020-01-01 12:00:00Z", "2020-01-01 12:00:00+00", "2020-01-01 13:00:00.000+01:00"})
    void aTimeMayBeWrittenAsDatabasesPrintIt(String time) {
        String name = unique();
        admin.importLines(Json.write(Map.of("kind", "subject", "value", name, "cutOff", time)));
        assertThat(admin.list("value=" + name).json().at("/items/0/cutOff").asString())
                .isEqualTo("2020-01-01T12:00:00Z");
    }
}
