package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.tokengate.gateway.RouteSettings;
import dev.tokengate.gateway.RulesSettings;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.PropertySource;
import org.springframework.mock.env.MockEnvironment;

/** Ordinary mistakes in files and variables. Each fails startup, or the setting takes effect as it was meant. */
class SettingsSourcesTest {
    private static final String YAML = "application.yml";
    private static final String PROPERTIES = "application.properties";
    private static final String RULE = "tokengate.gateway.enabled: true\ntokengate.routes:\n  - path: /admin/**\n    ";
    private static final String ACCENT = """
            tokengate.routes[0].path=/café/**
            tokengate.routes[0].scopes=admin
            tokengate.routes[1].path=/**
            """;
    private static final FakeOkta OKTA = FakeOkta.start();

    @TempDir
    Path folder;

    private SettingsFolder written;

    @BeforeEach
    void trustTheIssuer() {
        written = new SettingsFolder(folder).env("OKTA_OAUTH2_ISSUER=" + OKTA.issuer());
    }

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    private TestServer server() {
        return TestServer.start(written.variables());
    }

    private TestServer application() {
        return TestServer.application(OKTA, List.of(), written.variables());
    }

    private static int forward(TestServer server, String path, TokenBuilder token) {
        return server.forwardAuth(path, token.sign());
    }

    static Stream<Arguments> failsTheServerAnApplicationAndTheCommandLine() {
        return Stream.of(
                arguments(
                        RULE + "any-group: ${GROUP}",
                        "GROUP=",
                        "routes[0].any-group is empty. It comes from application.yml, line 4"),
                arguments(RULE + "scopes: ${SCOPES:}", "A=b", "routes[0].scopes is empty"),
                arguments(
                        "tokengate.allowed-clients: [a]",
                        "TOKENGATE_ALLOWED_CLIENTS=",
                        "TOKENGATE_ALLOWED_CLIENTS is empty. It comes from the environment. Give it a value, or remove it. For none at all, write []."),
                arguments("", "TOKENGATE_ALLOWED_CLIENTS_1=x", "TOKENGATE_ALLOWED_CLIENTS_1 leaves a gap"),
                arguments("", "TOKENGATE_ALOWED_CLIENTS=x", "nearest one is TOKENGATE_ALLOWED_CLIENTS"),
                arguments("tokengate.groups-claim: [a, b]", "A=b", "use tokengate.issuer.claims.groups"),
                arguments("okta.oauth2.audiences: a", "A=b", "nearest one is okta.oauth2.audience"));
    }

    @ParameterizedTest(name = "{2}")
    @MethodSource
    void failsTheServerAnApplicationAndTheCommandLine(String yaml, String variable, String explanation) {
        written.file(YAML, yaml).env(variable);

        assertThat(Stream.<ThrowingCallable>of(this::server, this::application, written::read)
                        .map(SettingsFolder::refusal))
                .allSatisfy(told -> assertThat(told).contains(explanation).doesNotContain("hunter2"));
    }

    static Stream<Arguments> fileIsRefused() {
        return Stream.of(
                arguments(".env", "SECRET=${SOME_UNSET_NAME}", "is not set. It comes from SECRET in .env"),
                arguments(".env", "TOKENGATE_HOOKS_OKTA_SECRET=${SOME_UNSET_NAME}", "is not set. It comes from .env"),
                arguments(
                        ".env", "TOKENGATE_REVOCATION_STORE=redis\nSPRING_DATA_REDIS_PASSWORD=${UNSET}", "is not set"),
                arguments(".env", "TOKENGATE_ROUTES_0_PATH=/a\nTOKENGATE_ROUTES_0_PATH=/b", "line 2, sets"),
                arguments(".env", "TOKENGATE_HOOKS_OKTA_SECRET=$HOOK_SECRET", "Write ${NAME}"),
                arguments(".env", "SPRING_DATA_REDIS_URL=redis://:hunter2@127.0.0.1", "Set tokengate.revocation.store"),
                arguments(".env", "TOKENGATE_PUBLIC_URL=https://me:hunter2@{host}", "user name or password"),
                arguments(".env", "SECRET=a\nSECRET_FILE=b", "sets the same as SECRET"),
                arguments(".env", "OKTA_OAUTH2_CLIENT_SECRET_FILE=hunter2", "names a file that does not exist"),
                arguments(YAML, RULE + "scopes:", "is empty"),
                arguments(YAML, RULE + "scopes: [a, '${B:}']", "scopes[1] is empty"),
                arguments(YAML, RULE + "scopes: a,${B:}", "has an empty item"),
                arguments(YAML, "base: ''\ntokengate.routes: [{path: '${base}/**', public: true}]", "that is empty"),
                arguments(YAML, "tokengate:\nallowed-clients: a", "nearest one is tokengate.allowed-clients"),
                arguments(YAML, "spring:\n  tokengate.allowed-clients: a", "nearest one is tokengate.allowed-clients"),
                arguments(
                        YAML, "tokengate.allowed-clients: [a, b]\ntokengate:\n  allowed-clients: [c]", "a second time"),
                arguments(YAML, "tokengate: {allowed-clients: a, allowedClients: b}", "sets the same as"),
                arguments(YAML, "tokengate.cookie: true", "Write these under it: enabled"),
                arguments(YAML, "tokengate.allowed-clients=a", "does not consist of keys and values"),
                arguments(YAML, "- path: /admin/**", "does not consist of keys and values"),
                arguments(YAML, "tokengate.allowed-clients:\u00A0a", "line 1 holds the invisible character U+00A0"),
                arguments(YAML, "a: b\nc:\u00A0hunter2\nd: e", "line 2 holds the invisible character U+00A0"),
                arguments(YAML, "a: &a [*a]", "its own anchor"),
                arguments(YAML, TrustSettings.MAIN_ISSUER + ".token-types: at+jwt", "tokengate.issuer.token-types"),
                arguments(YAML, TrustSettings.MAIN_ISSUER + ".authority-prefix: X_", "no effect in this server"),
                arguments(YAML, "okta.oauth2.proxy.host: a", "Use tokengate.http.proxy"),
                arguments(PROPERTIES, "tokengate.allowed-clients=\na=b", "is empty"),
                arguments(PROPERTIES, "tokengate.allowed-clients=\"a,b\"", "Remove the quotes"),
                arguments(PROPERTIES, "tokengate.allowed-clients=a # ours", "# comment"),
                arguments(PROPERTIES, "tokengate.routes[0].path=/a\ntokengate.routes[0].path=/b", "a second time"),
                arguments(PROPERTIES, "tokengate.data-dir=C:\\users", "backslash"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource
    void fileIsRefused(String file, String text, String explanation) {
        assertThat(SettingsFolder.refusal(written.file(file, text)::read))
                .contains(explanation)
                .doesNotContain("hunter2");
    }

    @Test
    void oktasAudienceCountsInYaml() {
        written.file(YAML, "okta.oauth2.audience: api://orders");

        try (TestServer server = server().awaitReady()) {
            assertThat(server.me(OKTA.token().claim("aud", "api://orders").sign())
                            .status())
                    .isEqualTo(200);
            assertThat(server.me(OKTA.token().sign()).reason()).isEqualTo("audience_mismatch");
        }
    }

    @Test
    void anAccentInPropertiesKeepsItsRule() {
        written.file(PROPERTIES, ACCENT);

        try (TestServer server = server().awaitReady()) {
            assertThat(forward(server, "/caf%C3%A9/1", OKTA.token())).isEqualTo(403);
            assertThat(forward(server, "/caf%C3%A9/1", OKTA.token().scopes("admin")))
                    .isEqualTo(200);
        }
        // How an application's files are decoded is not ours to change.
        assertThat(SettingsFolder.refusal(this::application)).contains("routes[0].path", "ISO-8859-1");
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "ISO-8859-1, false"})
    void propertiesAsPeopleSaveThem(Charset charset, boolean mark) {
        written.file(PROPERTIES, ((mark ? "\uFEFF" : "") + ACCENT.replace("\n", " \r\n")).getBytes(charset));

        assertThat(written.read().settings().feature(RulesSettings.class).routes())
                .extracting(RouteSettings::path)
                .containsExactly("/café/**", "/**");
    }

    @Test
    void springsKeysForOpaqueTokensTakeEffect() {
        List<LoopbackServer.Request> asked = new CopyOnWriteArrayList<>();
        try (LoopbackServer endpoint = new LoopbackServer(null, request -> {
            asked.add(request);
            return LoopbackServer.Response.json(200, Map.of("active", false));
        })) {
            written.file(YAML, """
                    tokengate.introspection.mode: opaque
                    spring.security.oauth2.resourceserver.opaquetoken:
                      {introspection-uri: "%s/ask", client-id: ann, client-secret: open}
                    """.formatted(endpoint.url()));
            try (TestServer server = server().awaitReady()) {
                assertThat(server.me("an-opaque-token-0123456789abcdef").status())
                        .isEqualTo(401);
            }
            assertThat(asked)
                    .extracting(request -> request.header("Authorization"))
                    .containsExactly(Http.basic("ann", "open")[1]);
        }
    }

    @Test
    void anEmptyDocumentIsHarmless() {
        written.file(YAML, "---\n# nothing yet\n---\ntokengate.allowed-clients: a\n---\n");

        assertThat(written.read().settings().allowedClients()).containsExactly("a");
    }

    @Test
    void anEmptyGroupSetsNothing() {
        written.file(YAML, "tokengate.keys: {}");

        assertThat(new SettingsReader(written.read().environment()).firstSet("tokengate.keys.*"))
                .isEmpty();
    }

    @Test
    void aVariableMayJoinItsWordsAnywhere() {
        written.env("TOKENGATE_ALLOWEDCLIENTS=a", "TOKENGATE_CLIENTID=ann");

        assertThat(written.read().settings().allowedClients()).containsExactly("a");
        assertThat(written.read().settings().client().id()).isEqualTo("ann");
    }

    @Test
    void anEmptyListIsWrittenWithBrackets() {
        written.file(YAML, "tokengate.allowed-clients: [a]\n" + RULE + "scopes: []")
                .env("TOKENGATE_ALLOWED_CLIENTS=[]");

        Settings settings = written.read().settings();

        assertThat(settings.allowedClients()).isEmpty();
        assertThat(settings.feature(RulesSettings.class).routes().get(0).scopes())
                .isEmpty();
    }

    @Test
    void yamlDoesNotTurnTextIntoNumbers() {
        written.file(YAML, "tokengate: {allowed-clients: [007, no, 1e3], introspection.mode: off}");

        assertThat(written.read().settings().allowedClients()).containsExactly("007", "no", "1e3");
    }

    @Test
    void whatPlatformsInjectPassesAndSoDoesANameThatAValueRefersTo() {
        written.file(YAML, RULE + "any-group: ${TOKENGATE_ADMINS}")
                .env(
                        "TOKENGATE_ADMINS=Admins",
                        "TOKENGATE_PORT=tcp://10.0.0.1:80",
                        "TOKENGATE_SERVICE_HOST=10.0.0.1",
                        "TOKENGATE_SERVICE_PORT=80",
                        "TOKENGATE_SERVICE_PORT_HTTP=80",
                        "TOKENGATE_PORT_80_TCP_ADDR=10.0.0.1",
                        "TOKENGATE_REDIS_PORT_6379_TCP=tcp://10.0.0.2:6379",
                        "TOKENGATE_HTTP_SERVICE_HOST=10.0.0.3",
                        "TOKENGATE_NAME=/a/tokengate");

        assertThat(written.read()
                        .settings()
                        .feature(RulesSettings.class)
                        .routes()
                        .get(0)
                        .anyGroup())
                .containsExactly("Admins");
        application().close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"CLIENT_SECRET", "OKTA_OAUTH2_CLIENT_SECRET", "TOKENGATE_CLIENT_SECRET"})
    void aSecretComesFromItsFileWordForWord(String variable) {
        written.file("secret", "\uFEFFa${b}c\r\n").env(variable + "=", variable + "_FILE=" + folder.resolve("secret"));

        assertThat(written.read().settings().client().secret()).isEqualTo("a${b}c");
        assertThat(new SettingsReader(written.read().environment()).fileOf("tokengate.client.secret"))
                .isEqualTo(folder.resolve("secret"));
    }

    @Test
    void anApplicationsSecretsComeFromFilesAndAConfigTree() {
        written.file("tree/okta.oauth2.client-secret", "a${b}c\r\n")
                .file("id", "ann\n")
                .env(
                        "SPRING_CONFIG_IMPORT=configtree:" + folder.resolve("tree") + "/",
                        "TOKENGATE_CLIENT_ID_FILE=" + folder.resolve("id"));

        try (TestServer application = application()) {
            assertThat(application.bean(Settings.class).client())
                    .isEqualTo(written.read().settings().client())
                    .isEqualTo(new ClientSettings("ann", "a${b}c", null));
            assertThat(application.bean(SettingsReader.class).fileOf("tokengate.client.secret"))
                    .isEqualTo(folder.resolve("tree/okta.oauth2.client-secret"));
        }
    }

    @Test
    void springsSecretsComeFromFilesInTheServer() {
        written.file("password", "a${b}c\n")
                .env(
                        "TOKENGATE_REVOCATION_STORE=embedded",
                        "SPRING_DATA_REDIS_PASSWORD=",
                        "SPRING_DATA_REDIS_PASSWORD_FILE=" + folder.resolve("password"));

        assertThat(Binder.get(written.read().environment())
                        .bind("spring.data.redis.password", String.class)
                        .get())
                .isEqualTo("a${b}c");
    }

    @Test
    void aSourceThatCannotListItsNamesIsAsked() {
        MockEnvironment environment = new MockEnvironment();
        environment
                .getPropertySources()
                .addFirst(new PropertySource<>("vault", Map.of("tokengate.allowed-clients[0]", "a")) {
                    @Override
                    public Object getProperty(String name) {
                        return source.get(name);
                    }
                });

        assertThat(new SettingsReader(environment).settings().allowedClients()).containsExactly("a");
    }

    @Test
    void anIssuerWithKeysOfItsOwnMayHaveAnyName() {
        written.env(
                "OKTA_OAUTH2_ISSUER=our login",
                "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_JWK_SET_URI=" + OKTA.keysUrl());

        try (TestServer server = server().awaitReady()) {
            assertThat(server.me(OKTA.token().claim("iss", "our login").sign()).status())
                    .isEqualTo(200);
        }
    }

    @Test
    void anApplicationWithoutAnIssuerIsNotSentToDotEnv() {
        assertThat(SettingsFolder.refusal(() -> TestServer.application(
                        OKTA, List.of(), TestServer.JWT + "issuer-uri=", "--tokengate.clock-skew=5s")))
                .contains("no issuer is set")
                .doesNotContain(".env");
    }
}
