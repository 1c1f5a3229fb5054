package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.tokengate.cli.shell.Setup;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.env.MockEnvironment;

/** Emptied, misspelt or renumbered, no setting lets in what the sound ones refuse. The records say which there are. */
class EverySettingTest {
    private static final long SEED = 11;
    private static final int MISSPELLINGS = 12;

    /** Spelt out, so that one more {@code @MayBeEmpty} fails a test until it is added here and tried with requests. */
    private static final Set<String> MAY_BE_EMPTY = Set.of(
            TrustSettings.MAIN_ISSUER + ".issuer-uri",
            "tokengate.extra-issuers",
            "tokengate.routes",
            "tokengate.client.id",
            "tokengate.client.secret",
            "tokengate.local.secret",
            "tokengate.cors.allowed-origins",
            "tokengate.cache.max-size",
            "tokengate.introspection.calls-per-minute",
            "tokengate.http.timeout",
            "tokengate.http.proxy",
            "tokengate.http.https-proxy",
            "tokengate.http.no-proxy");

    @TempDir
    Path folder;

    enum Form {
        YAML("application.yml", "\"%s\": \"%s\""),
        PROPERTIES("application.properties", "%s=%s"),
        DOT_ENV(".env", "%s=%s"),
        ENVIRONMENT("", "%s=%s");

        final String file;
        final String line;

        Form(String file, String line) {
            this.file = file;
            this.line = line;
        }

        String spell(String key) {
            return this == YAML || this == PROPERTIES
                    ? key
                    : key.toUpperCase(Locale.ROOT).replace("]", "").replaceAll("[.\\[-]", "_");
        }
    }

    private SettingsFolder write(Form form, Map<String, String> settings) throws IOException {
        Path own = Files.createTempDirectory(folder, "");
        // Searching the usual places too would take most of each case's time.
        SettingsFolder written = new SettingsFolder(own).env("SPRING_CONFIG_LOCATION=optional:file:" + own + "/");
        String[] lines = settings.entrySet().stream()
                .map(setting -> form.line.formatted(setting.getKey(), setting.getValue()))
                .toArray(String[]::new);
        return form == Form.ENVIRONMENT ? written.env(lines) : written.file(form.file, String.join("\n", lines));
    }

    private static Map<String, Setting> ownKeys() {
        Map<String, Setting> settings = new LinkedHashMap<>(KnownKeys.ALL.documented);
        settings.keySet().removeAll(KnownKeys.ALIASES.keySet());
        return settings;
    }

    /** One letter or separator dropped, doubled, changed or swapped with the next. */
    private static String misspelt(String name, Random random) {
        int at = random.nextInt(name.length() - 1);
        char wrong = (char) ((Character.isUpperCase(name.charAt(0)) ? 'A' : 'a') + random.nextInt(26));
        return name.substring(0, at)
                + switch (random.nextInt(4)) {
                    case 0 -> name.substring(at + 1);
                    case 1 -> name.charAt(at) + name.substring(at);
                    case 2 -> wrong + name.substring(at + 1);
                    default -> "" + name.charAt(at + 1) + name.charAt(at) + name.substring(at + 2);
                };
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void misspeltItFailsStartupOrIsStillUnderstood(boolean variable) {
        Random random = new Random(SEED);
        List<String> ignored = new ArrayList<>();
        for (String key : KnownKeys.ALL.documented.keySet()) {
            String name = (variable ? Form.ENVIRONMENT : Form.YAML).spell(key.replace("[n]", "[0]"));
            for (int i = 0; i < MISSPELLINGS; i++) {
                String typo = misspelt(name, random);
                String outcome = outcome(typo);
                if (!outcome.startsWith(typo + " ") && !outcome.equals(outcome(name))) {
                    ignored.add(typo + ": " + outcome);
                }
            }
        }
        assertThat(ignored).isEmpty();
    }

    /** An unset placeholder is refused by every setting, so the refusal shows that the name was heeded. */
    private static String outcome(String name) {
        SettingsReader reader = new SettingsReader(new MockEnvironment().withProperty(name, "${unset}"));
        Throwable failure = catchThrowable(() -> reader.trust(reader.settings()));
        return failure instanceof SettingsException ? failure.getMessage() : "not refused";
    }

    @ParameterizedTest
    @EnumSource
    void renumberedItFailsStartup(Form form) throws IOException {
        Random random = new Random(SEED);
        for (Map.Entry<String, Setting> setting : ownKeys().entrySet()) {
            String key = setting.getKey() + (setting.getValue().isList() ? "[n]" : "");
            if (key.contains("[n]")) {
                String typo = form.spell(key.replaceFirst("\\[n]", "[" + (1 + random.nextInt(11)) + "]")
                        .replace("[n]", "[0]"));
                assertThat(SettingsFolder.refusal(write(form, Map.of(typo, "x"))::read))
                        .startsWith(typo + " leaves a gap");
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void emptiedItFailsStartupUnlessItNarrowsNothing(Form form) throws IOException {
        Random random = new Random(SEED);
        for (String key : ownKeys().keySet()) {
            if (!MAY_BE_EMPTY.contains(key)) {
                String name = form.spell(key.replace("[n]", "[0]"));
                String nothing = List.of("", " ", "${UNSET:}").get(random.nextInt(3));
                assertThat(SettingsFolder.refusal(write(form, Map.of(name, nothing))::read))
                        .startsWith(name + " is empty");
            }
        }
    }

    @Test
    void theReferenceHasItsRow() throws IOException {
        String page = Files.readString(Path.of(System.getProperty("project.dir"), "docs/settings.md"));
        for (String key : ownKeys().keySet()) {
            String[] steps = key.replace("tokengate.", "")
                    .replace(TrustSettings.MAIN_ISSUER + ".", "")
                    .split("\\[n]\\.", -1);
            assertThat(page.lines())
                    .as(key)
                    .anyMatch(row -> row.startsWith("| `" + steps[0] + "` |")
                            && (steps.length == 1
                                    || steps[0].equals("extra-issuers")
                                    || row.contains("`" + steps[1] + "`")));
        }
    }

    /** The few that may be empty, each laid over sound settings, with real requests. */
    @Test
    void thoseThatMayBeEmptyAdmitNothingMore() throws IOException {
        try (FakeOkta okta = FakeOkta.start();
                FakeOkta extra = FakeOkta.start()) {
            String sound = """
                    okta.oauth2: {issuer: "%s", audience: shop, client-id: ann, client-secret: open}
                    tokengate:
                      allowed-clients: [app]
                      extra-issuers: [{issuer-uri: "%s", audiences: other}]
                      cors.allowed-origins: https://app.example.com
                      routes: [{path: /admin, scopes: admin}, {path: /live, introspect: true}, {path: /**}]
                    """.formatted(okta.issuer(), extra.issuer());
            Supplier<TokenBuilder> good =
                    () -> okta.token().claim("aud", "shop").claim("cid", "app");
            Map<String, String> refused = Map.of(
                    "/admin", good.get().sign(),
                    "/live", good.get().sign(),
                    "/audience", good.get().claim("aud", FakeOkta.AUDIENCE).sign(),
                    "/client", good.get().claim("cid", "stranger").sign(),
                    "/issuer",
                            extra.token()
                                    .claim("aud", "shop")
                                    .claim("cid", "app")
                                    .sign(),
                    "/none", "");
            Set<Object> tried = new HashSet<>();
            for (String key : Stream.concat(
                            Stream.of("UNRELATED"), MAY_BE_EMPTY.stream().sorted())
                    .toList()) {
                SettingsFolder written = new SettingsFolder(folder)
                        .file("application.yml", sound)
                        .env(Form.ENVIRONMENT.spell(key) + "=");
                // Settings that are refused, or equal to some already tried, need no server.
                if (MAY_BE_EMPTY.contains(key) && catchThrowable(written::read) instanceof SettingsException) {
                    continue;
                }
                Setup read = written.read();
                if (!tried.add(List.of(read.settings(), read.trust()))) {
                    continue;
                }
                try (TestServer server = TestServer.start(written.variables()).awaitReady()) {
                    assertThat(server.forwardAuth("/", good.get().sign()))
                            .as(key)
                            .isEqualTo(key.equals("tokengate.routes") ? 403 : 200);
                    refused.forEach((path, token) -> assertThat(server.forwardAuth(path, token))
                            .as(key + " " + path)
                            .isIn(401, 403, 503));
                }
            }
        }
    }
}
