package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.gateway.RouteSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.env.MockEnvironment;

/** A value that looks right and matches nothing is a load error, in the settings and in a routes file. */
class InvisibleCharactersTest {
    private static final List<String> SECRETS_AND_PATHS = List.of(
            "secret",
            "proxy",
            "https-proxy",
            "data-dir",
            "routes-file",
            "bearer-token-file",
            "public-key-location",
            "decryption-key-locations");

    @TempDir
    Path folder;

    private RouteSettings rule(String yaml) throws IOException {
        Path file = Files.writeString(folder.resolve("routes.yml"), "routes:\n  - " + yaml.replace("; ", "\n    "));
        return SettingsReader.listIn(file, "routes", RouteSettings.class, new MockEnvironment())
                .get(0);
    }

    private static Settings read(String key, String value) {
        SettingsReader reader = new SettingsReader(new MockEnvironment().withProperty(key, value));
        reader.trust(reader.settings());
        return reader.settings();
    }

    @Test
    void everySettingButSecretsAndPathsNamesTheCharacter() {
        for (String setting : KnownKeys.ALL.documented.keySet()) {
            String key = setting.replace("[n]", "[0]");
            if (!key.endsWith("client-secret")
                    && !SECRETS_AND_PATHS.contains(key.substring(key.lastIndexOf('.') + 1))) {
                assertThatThrownBy(() -> read(key, "a\u00A0"))
                        .hasMessageStartingWith(key + " holds the invisible character U+00A0 (no-break space).");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "00A0", "202F", "200B", "200D", "200E", "202E", "2066", "FEFF", "00AD", "FE0F", "3164", "007F", "0085",
                "E0041"
            })
    void atEitherEndOrInside(String codePoint) {
        String character = "\\U" + "0".repeat(8 - codePoint.length()) + codePoint;
        for (String path : List.of("%s/admin/**", "/ad%smin/**", "/admin/**%s")) {
            assertThatThrownBy(() -> rule("path: \"" + path.formatted(character) + "\""))
                    .hasMessageContainingAll("routes[0].path holds", "U+" + codePoint, "routes.yml, line 2");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
        path: /ops/a, /ops/b               ~ is a list of paths: "/ops/a, /ops/b"
        path: /ops/a,/ops/b                ~ is a list of paths
        path: /ops/a /ops/b                ~ is a list of paths
        path: /ops/a|/ops/b                ~ is a list of paths
        path: /ops/a,                      ~ is a list of paths
        path: [/ops/a, /ops/b]             ~ is an item of a list, where one value belongs
        path: /a; any-group: "Ad\\tmins"   ~ U+0009 (character tabulation)
        path: /a; groups: [Admins]         ~ The nearest one is routes[n].any-group
        path: /a; roles: Admins            ~ The nearest one is routes[n].any-group
        path: /a; role: Admins             ~ The nearest one is routes[n].any-group
        path: /a; scope: read              ~ The nearest one is routes[n].scopes
        """)
    void aMiswrittenRuleIsExplained(String yaml, String explanation) {
        assertThat(SettingsFolder.refusal(() -> rule(yaml))).contains(explanation);
    }

    @Test
    void plainSpaceAtTheEndsIsTrimmed() throws IOException {
        RouteSettings rule = rule("path: \" /a,b/{id:x|y} \\n\"; any-group: \"Domain Admins ,\\tStaff\"");

        assertThat(rule.path()).isEqualTo("/a,b/{id:x|y}");
        assertThat(rule.anyGroup()).containsExactly("Domain Admins", "Staff");
    }

    @ParameterizedTest
    @ValueSource(strings = {"営業\u3000一課", "برنامه\u200Cنویس", "Team ❤\uFE0F"})
    void whatALanguageSpellsWithThemPasses(String group) throws IOException {
        assertThat(rule("path: /a; any-group: " + group).anyGroup()).containsExactly(group);
    }

    @Test
    void secretsAndPathsAreLeftAlone() {
        assertThat(read("okta.oauth2.client-secret", "a\u00A0").client().secret())
                .isEqualTo("a\u00A0");
        assertThat(read("tokengate.data-dir", "a\u202Fb").dataDir()).isEqualTo("a\u202Fb");
    }
}
