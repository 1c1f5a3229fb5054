package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static dev.tokengate.revocation.StoreContract.unique;
import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestServer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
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
        assertThat(admin.verdict(token)).isEqualTo(REVOKED);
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
                        .post("/api/revocations/import", "", bearer(admin.token()))
                        .status())
                .isEqualTo(415);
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
        assertThat(admin.verdict(OKTA.token().claim("jti", value).sign())).isEqualTo(REVOKED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
   nonsense | not JSON
   {"kind":"jti","value":"cut | not JSON
   {"kind":"jti", | not JSON
   [] | not a JSON object
   {"kind":"user","value":"a"} | kind must be
   {"kind":"jti"} | value must have
   {"kind":"jti","value":7} | value is neither
   {"kind":"jti","value":"\\ud800"} | value is neither
   {"kind":"jti","value":"a","value":"b"} | stands twice
   {"kind":"jti","value":"a","expires":null} | unknown
   {"kind":"jti","value":"a","issuer":""} | issuer is empty
   {"kind":"jti","value":"a","expiresAt":"tomorrow"} | expiresAt must be a time
   {"kind":"jti","value":"a","createdBy":"a\\tb"} | createdBy
   {"kind":"jti","value":"a","note":"LONG"} | longer than 8192
   {"kind":"jti","value":"a","cutOff":"2020-01-01T00:00:00Z"} | a token has none
   {"kind":"subject","value":"a"} | needs cutOff
   {"kind":"digest","value":"a"} | 64 hex digits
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
}
