package dev.tokengate.revocation;

import static dev.tokengate.revocation.StoreContract.REVOKED;
import static dev.tokengate.revocation.StoreContract.unique;
import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.RSAEncrypter;
import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Which tokens of other issuers an entry ends, and the record of it. */
class ClaimsAndAuditTest {
    private static final String NAMED = "Our own issuer";
    private static final RSAKey DECRYPTION = TestKeys.rsa();

    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    @AutoClose
    private static TestServer server;

    private static Admin admin;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        Path key = Files.writeString(folder.resolve("key.json"), DECRYPTION.toJSONString());
        server = TestServer.trusting(
                        OKTA,
                        "--tokengate.issuer.decryption-key-locations=" + key.toUri(),
                        "--tokengate.extra-issuers[0].issuer-uri=" + NAMED,
                        "--tokengate.extra-issuers[0].audiences=" + FakeOkta.AUDIENCE,
                        "--tokengate.extra-issuers[0].jwk-set-uri=" + OKTA.keysUrl())
                .awaitReady();
        admin = Admin.of(server.http(), OKTA);
    }

    private static String encrypt(String signed, RSAKey key) throws JOSEException {
        JWEObject token =
                new JWEObject(new JWEHeader(JWEAlgorithm.RSA_OAEP_256, EncryptionMethod.A256GCM), new Payload(signed));
        token.encrypt(new RSAEncrypter(key));
        return token.serialize();
    }

    @Test
    void aClientsCutOffReachesAServiceThatOnlySubNames() {
        String name = unique();
        admin.revoke("client", name);

        assertThat(admin.resultFor(
                        OKTA.token().claim("sub", name).without("cid").sign()))
                .isEqualTo(REVOKED);
        assertThat(admin.resultFor(OKTA.token().claim("sub", name).sign())).isEqualTo("ok");
    }

    @ParameterizedTest
    @CsvSource({"subject,sub", "client,sub", "client,client_id", "client,cid"})
    void aCutOffReachesEveryActor(String member, String claim) {
        String name = unique();
        TokenBuilder token = OKTA.token().claim("act", Map.of("sub", "agent", "act", Map.of(claim, name)));
        assertThat(admin.resultFor(token.sign())).isEqualTo("ok");

        admin.revoke(member, name);

        assertThat(admin.resultFor(token.sign())).isEqualTo(REVOKED);
        assertThat(admin.resultFor(
                        OKTA.token().claim("act", Map.of("sub", "agent")).sign()))
                .isEqualTo("ok");
        assertThat(admin.resultFor(
                        token.claim("iat", Instant.now().plusSeconds(2)).sign()))
                .isEqualTo("ok");
    }

    @Test
    void appidNamesTheClient() {
        String token = OKTA.token().without("cid").claim("appid", "app-1").sign();
        assertThat(admin.resultFor(token)).isEqualTo("ok");
        admin.revoke("client", "app-1");
        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
    }

    @Test
    void anIssuerThatIsNoUrlNarrowsAnEntry() {
        TokenBuilder token = OKTA.token().claim("sub", "in both");
        String elsewhere = token.sign();
        String here = token.claim("iss", NAMED).sign();

        JsonNode entry = admin.revoke("subject", "in both", "issuer", NAMED);
        assertThat(admin.resultFor(here)).isEqualTo(REVOKED);
        assertThat(admin.resultFor(elsewhere)).isEqualTo("ok");
        assertThat(admin.delete(entry)).isEqualTo(204);
        assertThat(admin.resultFor(here)).isEqualTo("ok");
    }

    @ParameterizedTest
    @CsvSource({"jti,encrypted", "jti,logout", "digest,encrypted", "digest,inner", "digest,logout"})
    void encryptingATokenAgainDoesNotFreeIt(String kind, String way) throws JOSEException {
        String inner = OKTA.token()
                .claim("n", unique())
                .without(kind.equals("digest") ? "jti" : "n")
                .sign();
        String token = encrypt(inner, DECRYPTION);
        assertThat(admin.resultFor(token)).isEqualTo("ok");

        if (way.equals("logout")) {
            server.http().post("/api/logout", "", bearer(token));
        } else {
            assertThat(admin.revoke("token", way.equals("inner") ? inner : token)
                            .path("kind")
                            .asString())
                    .isEqualTo(kind);
        }

        assertThat(admin.resultFor(token)).isEqualTo(REVOKED);
        assertThat(admin.resultFor(encrypt(inner, DECRYPTION))).isEqualTo(REVOKED);
    }

    @Test
    void aTokenThatCannotBeDecryptedIsABadRequest() throws JOSEException {
        Http.Reply reply = admin.post("token", encrypt(OKTA.token().sign(), OKTA.signingKey()));
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.body()).contains("cannot be decrypted");
    }

    @Test
    void everyChangeIsARecordWithFields() {
        ListAppender<ILoggingEvent> records = new ListAppender<>();
        records.start();
        Logger audit = (Logger) LoggerFactory.getLogger("tokengate.audit");
        audit.addAppender(records);
        JsonNode entry;
        try {
            entry = admin.revoke("subject", "audited", "issuer", NAMED, "note", "left");
            admin.delete(entry);
            admin.importLines(IntStream.range(0, 1200)
                    .mapToObj("{\"kind\":\"jti\",\"value\":\"%d\",\"createdBy\":\"else\"}\n"::formatted)
                    .collect(Collectors.joining()));
        } finally {
            audit.detachAppender(records);
        }

        assertThat(records.list).hasSize(1202).allMatch(record -> record.getLevel() == Level.INFO);
        String by = "by=\"operator via console\"";
        assertThat(records.list.subList(0, 3))
                .extracting(record -> record.getKeyValuePairs().toString())
                .containsExactly(
                        "[outcome=\"revoked\", subject=\"audited\", issuer=\"" + NAMED + "\", " + by
                                + ", note=\"left\", cutOff=" + entry.path("cutOff") + "]",
                        "[outcome=\"revocation_deleted\", subject=\"audited\", issuer=\"" + NAMED + "\", " + by + "]",
                        "[outcome=\"revoked\", jti=\"0\", issuer=\"*\", " + by + ", note=\"\"]");
    }
}
