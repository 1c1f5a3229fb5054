package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.testing.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** {@code secret}, {@code keygen} and {@code sign}. */
class SignTest {
    @TempDir
    Path folder;

    private Tool tool;

    @BeforeEach
    void newTool() {
        tool = new Tool(folder);
    }

    @Test
    void secretPrintsANewOneAndWritesNothing() {
        assertThat(tool.run("secret").line())
                .matches("[0-9a-f]{64}")
                .isNotEqualTo(tool.run("secret").line());
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void writingASecretKeepsTheOtherLines() throws IOException {
        Path file = folder.resolve(".env");
        tool.file(".env", "# SECRET=old\r\nCLIENT_SECRET='é'\r\nexport SECRET=\r\nLAST=1");
        Outcome written = tool.run("secret", "--write").exits(0);
        String first = Files.readString(file);
        assertThat(first).matches("# SECRET=old\r\nCLIENT_SECRET='é'\r\nexport SECRET=[0-9a-f]{64}\r\nLAST=1\r\n");
        assertThat(written.out() + written.err()).doesNotContainPattern("[0-9a-f]{64}");
        assertOwnerOnly(file);

        tool.run("secret", "--write").fails(2, "--force");
        assertThat(Files.readString(file)).isEqualTo(first);
        assertThat(tool.env("SECRET", Tool.SECRET)
                        .run("secret", "--write", "--force")
                        .exits(0)
                        .err())
                .contains("that one wins");
        assertThat(Files.readString(file)).isNotEqualTo(first).hasSameSizeAs(first);
    }

    @Test
    void theExampleDotEnvWorksAsItIs() throws IOException {
        Files.copy(Path.of(System.getProperty("project.dir"), ".env.example"), folder.resolve(".env"));
        Tool fresh = new Tool(folder);

        fresh.run("secret", "--write").exits(0);

        fresh.run("verify", fresh.run("sign").line()).exits(0);
        fresh.run("doctor", "--spring.profiles.active=local").exits(0);
    }

    @Test
    void keygenOverwritesNothingUnlessForced() throws IOException {
        tool.file("jwks.json", "mine").run("keygen", "--alg", "ES256").fails(2, "jwks.json already exists");
        assertThat(folder.resolve("private.pem")).doesNotExist();
        assertThat(folder.resolve("jwks.json")).hasContent("mine");
        tool.run("keygen", "--alg", "es256", "--force").exits(0);
        assertOwnerOnly(folder.resolve("private.pem"));
        assertThat(folder.resolve("jwks.json")).content().contains("\"kid\"").doesNotContain("\"d\"");
    }

    @Test
    void keygenRefusesWhatMakesNoSoundPair() {
        tool.run("keygen", "--alg", "HS256").fails(2, "secret");
        tool.run("keygen", "--alg", "none").fails(2, "not supported", "EdDSA", "RSA-OAEP-256");
        tool.run("keygen", "--bits", "1024").fails(2, "2048");
        tool.file("taken", "").run("keygen", "--alg", "ES256", "--out", "taken").fails(2, "cannot be written");
    }

    @Test
    void aPlainTokenLastsFifteenMinutesAndHasTheBuiltInScopes() {
        JsonNode claims = claims(tool.at(1_700_000_000), "sign");
        assertThat(claims.get("exp").asLong()).isEqualTo(1_700_000_900);
        assertThat(claims.get("scp").valueStream().map(JsonNode::asString))
                .containsExactly(
                        "tokens:verify", "issuers:read", "metrics:read", "revocations:read", "revocations:write");
    }

    @Test
    void optionsShapeTheClaims() {
        String[] args = ("sign --sub al --aud a --aud b --scope x,y --scope z --expires-in 2h --claim n=1 --claim m:=1"
                        + " --claim g=a --claim g:=true --claim u=a:=b --claim o:={\"k\":null} --claim jti=@mine")
                .split(" ");
        assertThat(claims(tool.at(1000), args)).isEqualTo(Json.read("""
                {"iss":"https://tokengate.localhost","aud":["a","b"],"sub":"al","cid":"local","scp":["x","y","z"],
                 "jti":"@mine","iat":1000,"exp":8200,"n":"1","m":1,"g":["a",true],"u":"a:=b","o":{"k":null}}"""));
        assertThat(claims(tool, "sign", "--scope", "").get("scp")).isEmpty();
    }

    @Test
    void aNegativeLifeMakesAnExpiredToken() {
        tool.run("verify", tool.run("sign", "--expires-in", "-5m").line())
                .exits(1)
                .checks("failed expiry", "passed not_before");
    }

    @Test
    void aPayloadIsSignedExactly() {
        tool.env("SECRET", Tool.SECRET).file("claims.json", "\uFEFF" + Tool.FIXED_CLAIMS + "\r\n");
        assertThat(tool.run("sign", "--payload", "@claims.json").line()).isEqualTo(Tool.FIXED_TOKEN);
        String numbers = "{\"id\":123456789012345678901234567890,\"price\":0.10}";
        assertThat(tool.run("sign", "--payload", numbers).line()).contains("." + Base64URL.encode(numbers) + ".");
    }

    @Test
    void badClaimsAreRefused() {
        tool.run("sign", "--claim", "role").fails(2, "name=text");
        tool.run("sign", "--claim", ":=1").fails(2, "name=text");
        tool.run("sign", "--claim", "role:=admin").fails(2, "not valid JSON");
        tool.run("sign", "--claim", "role:=").fails(2, "not valid JSON");
        tool.run("sign", "--payload", "[]").fails(2, "not a JSON object");
        tool.run("sign", "--payload", "{} {}").fails(2, "not valid JSON");
        tool.run("sign", "--payload", "{\"a\":1,\"a\":2}").fails(2, "repeats");
        tool.run("sign", "--payload", "{}", "--sub", "x").fails(2, "all the claims");
        tool.run("sign", "--expires-in", "soon").fails(2, "15m");
        tool.run("sign", "--expires-in", "99999999999999999d").fails(2, "3650d");
        tool.run("sign", "--alg", "RS256").fails(2, "--key");
        tool.env("SECRET", "short").run("sign").fails(2, "too short");
    }

    @Test
    void aKeySpeaksForTheConfiguredIssuer() {
        tool.run("keygen", "--alg", "ES256").exits(0);
        assertThat(claims(tool, "sign", "--key", "private.pem").has("iss")).isFalse();
        tool.env("ISSUER", "https://issuer.test").env("OKTA_OAUTH2_AUDIENCE", "shop");
        JsonNode claims = claims(tool, "sign", "--key", "private.pem");
        assertThat(claims.get("iss").asString()).isEqualTo("https://issuer.test");
        assertThat(claims.get("aud").asString()).isEqualTo("shop");
        assertThat(folder.resolve("data")).doesNotExist();
        tool.run("sign", "--key", "private.pem", "--alg", "RS256").fails(2, "It suits ES256");
    }

    @Test
    void aKeysTokenWithTheBuiltInScopesComesWithAWarning() {
        tool.run("keygen", "--alg", "ES256").exits(0);
        assertThat(tool.run("sign", "--key", "private.pem").exits(0).err()).contains("revocations:write", "--scope");
        for (String option : List.of("--scope=", "--scope=a", "--claim=scp=a", "--payload={\"exp\":1}")) {
            assertThat(tool.run("sign", "--key", "private.pem", option).exits(0).err())
                    .isEmpty();
        }
        assertThat(tool.run("sign").exits(0).err()).isEmpty();
    }

    @Test
    void headerParametersAreSigned() {
        tool.run("keygen", "--alg", "ES256").exits(0);
        String token = tool.run("sign --key private.pem --header typ=at+jwt --header kid=k --header v:=2".split(" "))
                .line();
        assertThat(tool.run("verify", "--key", "public.pem", "--json", token)
                        .exits(0)
                        .json()
                        .get("header"))
                .isEqualTo(Json.read("{\"alg\":\"ES256\",\"typ\":\"at+jwt\",\"kid\":\"k\",\"v\":2}"));
        assertThat(tool.run(
                                "decode",
                                "--json",
                                tool.run("sign", "--header", "typ:=null").line())
                        .json()
                        .get("header"))
                .isEqualTo(Json.read("{\"alg\":\"HS256\"}"));
        tool.run("sign", "--header", "alg=none").fails(2, "--alg");
        tool.run("sign", "--header", "kid=a", "--kid", "b").fails(2, "--kid");
        tool.run("sign", "--header", "typ").fails(2, "name=text");
        tool.run("sign", "--header", "typ:=1").fails(2, "header is not valid", "typ");
    }

    @Test
    void nullsAndNumbersAreSignedAsWritten() {
        String json = "{\"a\":null,\"b\":[null,1E+3,\"<é>\"],\"exp\":1}";
        assertThat(tool.run("sign", "--payload", json).line()).contains("." + Base64URL.encode(json) + ".");
        assertThat(claims(tool, "sign", "--claim", "sub:=null").get("sub").isNull())
                .isTrue();
        tool.run("sign", "--payload", "null").fails(2, "not a JSON object");
    }

    private static JsonNode claims(Tool tool, String... args) {
        return tool.run("decode", "--json", tool.run(args).line()).json().get("claims");
    }

    static void assertOwnerOnly(Path file) throws IOException {
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");
    }
}
