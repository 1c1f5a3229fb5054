package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.Curve;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TokenBuilder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds for every command: input as people paste it, safe output, help and errors. */
class InputAndOutputTest {
    private static final String TOKEN = Tool.FIXED_TOKEN;

    private Tool tool;

    @BeforeEach
    void newTool(@TempDir Path folder) {
        tool = new Tool(folder);
    }

    static Stream<String> pasted() {
        String wrapped = TOKEN.replaceAll("(.{40})", "$1\r\n  ");
        return Stream.of(
                TOKEN + "\r\n",
                "\uFEFF" + TOKEN,
                "Bearer " + TOKEN,
                "bearer\u00A0" + TOKEN + "\u200B",
                "DPoP " + TOKEN,
                "'Authorization: Bearer " + TOKEN + "'",
                "Bearer \"" + TOKEN + "\"",
                "\"" + TOKEN + "\",",
                "\u201C" + TOKEN + "\u201D",
                wrapped,
                "```text\n# from the test org\n" + TOKEN + "\n```\n",
                TOKEN.replaceAll("(.{40})", "$1\\\\\n"),
                "{\"token_type\":\"Bearer\",\n\"access_token\":\"" + wrapped + "\"}");
    }

    @ParameterizedTest
    @MethodSource("pasted")
    void aPastedTokenKeepsItsSignature(String text) {
        tool.env("SECRET", Tool.SECRET).at(1593828000);
        tool.run("verify", text).exits(0);
        tool.stdin(text).run("verify").exits(0);
    }

    @Test
    void aTokenMayComeAsSeveralWordsOrAsUtf16() {
        tool.run("decode", "Bearer", TOKEN).exits(0).shows("\"role\": \"admin\"");
        tool.stdin(TOKEN.getBytes(StandardCharsets.UTF_16))
                .run("decode")
                .exits(0)
                .shows("\"role\": \"admin\"");
    }

    @Test
    void whatIsNoTokenIsNamed() {
        tool.run("decode").fails(2, "empty");
        tool.run("decode", "Bearer ").fails(2, "empty");
        tool.run("decode", TOKEN + "\n" + TOKEN).fails(2, "several tokens");
        tool.run("decode", "{\"error\":\"invalid_client\"}").fails(1, "no access_token", "invalid_client");
        tool.run("decode", "{\"access_token\":").fails(1, "neither a JSON object nor a token");
        tool.run("decode", TOKEN.substring(0, 50)).fails(1, "truncated");
        tool.run("decode", "a".repeat(40_000)).fails(1, "32 KiB");
        tool.stdin(new byte[2 << 20]).run("decode").fails(2, "1 MiB");
        tool.onTerminal().run("decode").fails(2, "No token was given");
    }

    @Test
    void decodeIsLabelledAndShowsTimes() {
        tool.at(1593828222 + 180)
                .run("decode", TOKEN)
                .exits(0)
                .shows("UNVERIFIED", "2020-07-04T02:03:42Z  expired 3 min ago");
        tool.at(1593828222 - 600).run("decode", TOKEN).shows("expires in 10 min");
    }

    @Test
    void decodeReadsNoSettings() {
        tool.file(".env", "not a setting");
        assertThat(tool.run("decode", "--json", TOKEN).exits(0).json().get("claims"))
                .isEqualTo(Json.read(Tool.FIXED_CLAIMS));
        tool.run("verify", TOKEN).fails(2, ".env, line 1");
    }

    @Test
    void claimsCannotSteerTheTerminalAndJsonKeepsTheirMeaning() {
        String hostile = "\u001B[2J\u009B\u007F\u202E\r\n\"\\ é 😀 o'<=>";
        Map<String, Object> nested = Json.object(hostile, List.of(Map.of(), List.of(), 1593828222.5), "none", null);
        TokenBuilder token = TokenBuilder.of(TestKeys.ec(Curve.P_256))
                .claim("iss", hostile)
                .claim("nested", nested)
                .scopes(hostile);
        tool.env("SECRET", Tool.SECRET);
        for (String command : List.of("decode", "verify")) {
            assertThat(tool.run(command, token.sign()).out())
                    .contains("é 😀 o'<=>")
                    .doesNotContainPattern("[\\p{Cc}\\p{Cf}&&[^\\n]]");
            Outcome json = tool.run(command, "--json", token.sign());
            assertThat(json.out()).doesNotContainPattern("[\\p{Cc}\\p{Cf}&&[^\\n]]");
            assertThat(json.json().get("claims")).isEqualTo(Json.read(Json.write(token.claims())));
        }
    }

    @Test
    void colourIsForTerminalsAndNeverInJson() {
        assertThat(tool.run("decode", TOKEN).out()).doesNotContain("\u001B");
        assertThat(tool.onTerminal().run("decode", TOKEN).out()).contains("\u001B[33mUNVERIFIED");
        assertThat(tool.run("decode", "--json", TOKEN).out()).doesNotContain("\u001B");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "secret",
                "keygen",
                "sign",
                "decode",
                "verify",
                "token",
                "introspect",
                "revoke",
                "revocations",
                "proof",
                "doctor",
                "completion"
            })
    void everyCommandHasHelpWithExamples(String command) {
        assertThat(tool.run(command, "--help").exits(0).out())
                .contains("alias tokengate='java -jar")
                .containsPattern("Examples:\\R(.*\\R)*.*tokengate " + command);
        tool.run("--help").exits(0).shows("  " + command + " ");
        tool.run("help", command).exits(0).shows("Usage: tokengate " + command);
        tool.run(command, "--version").exits(0).shows("tokengate (not packaged)");
    }

    @Test
    void completionKnowsCommandsAndOptions() {
        tool.run("completion").exits(0).shows("complete -F", "introspect", "--allow-weak-key");
    }

    @Test
    void aUsageErrorNeverRepeatsASecret() {
        String secret = Tool.SECRET;
        List<Outcome> outcomes = List.of(
                tool.run("verify", "--secret", secret).fails(2, "--secret-file"),
                tool.run("token", "--client-secret=" + secret).fails(2, "process list"),
                tool.run("token", "--tokengate.client.secret=" + secret).fails(2, "process list"),
                tool.run("token", "--password=" + secret).fails(2, "no option --password"),
                tool.run("sign", secret).fails(2, "an argument too many"),
                tool.run(secret).fails(2, "not a command"),
                tool.run("sign", "--secret-file", secret).fails(2, "--secret-file does not exist"),
                tool.run("sign", "--key", "{\"d\":\"" + secret + "\"}").fails(2, "name of a file"),
                tool.run("sign", "--key", "-----BEGIN PRIVATE KEY-----\n" + secret)
                        .fails(2, "name of a file"));
        assertThat(outcomes).noneMatch(outcome -> outcome.err().contains(secret));
    }

    @Test
    void otherUsageErrorsAreOneLine() {
        tool.run("--server.port", "9").fails(2, "--server.port=value");
        tool.run("verfy").fails(2, "no command verfy", "--help");
        tool.run("sign", "--sub").fails(2, "--sub");
        tool.run("proof").fails(2, "--dpop-key", "--url");
        tool.run("sign", "--sub", "Zo\uFFFD").fails(2, "locale");
    }
}
