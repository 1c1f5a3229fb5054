package dev.tokengate.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jwt.JWT;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestKeys;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import example.host.FluxSetups;
import example.host.Host;
import example.host.Setups;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each set-up runs with and without the library, on the same requests. Ours must start, and must admit nothing more. */
class StockSpringTest {
    private static final FakeOkta OKTA = FakeOkta.start();
    private static final String JWT = TestServer.JWT;
    private static final String ISSUER = JWT + "issuer-uri=" + OKTA.issuer();
    private static final String KEYS = JWT + "jwk-set-uri=" + OKTA.keysUrl();
    private static final String OPAQUE = "--spring.security.oauth2.resourceserver.opaquetoken.";
    private static final List<String> INTROSPECTION = List.of(
            OPAQUE + "introspection-uri=" + OKTA.issuer() + "/v1/introspect",
            OPAQUE + "client-id=" + FakeOkta.CLIENT_ID,
            OPAQUE + "client-secret=" + FakeOkta.CLIENT_SECRET);

    /** As docs/endpoints.md lists them. */
    private static final Set<String> ADMITTED_ON_PURPOSE = Set.of("typ at+jwt", "two spaces");

    private static final Map<String, String[]> HEADERS = new LinkedHashMap<>();
    private static Path keyFile;

    enum Decoder {
        OURS,
        THEIRS,
        NONE
    }

    private static TokenBuilder good() {
        return OKTA.token().scopes("read").claim("tenant", "acme");
    }

    @BeforeAll
    static void makeTokens(@TempDir Path folder) throws Exception {
        keyFile = Files.writeString(
                folder.resolve("key.pem"),
                "-----BEGIN PUBLIC KEY-----\n"
                        + Base64.getEncoder()
                                .encodeToString(OKTA.signingKey().toPublicKey().getEncoded())
                        + "\n-----END PUBLIC KEY-----\n");
        Instant now = Instant.now();
        String inactive = good().sign();
        OKTA.oauth().revoke(inactive);
        Map<String, String> tokens = new LinkedHashMap<>();
        tokens.put("good", good().sign());
        tokens.put("admin", good().scopes("read", "admin").sign());
        tokens.put("no scopes", good().without("scp").sign());
        tokens.put(
                "scope beside scp",
                good().scopes("admin").claim("scope", "read").sign());
        tokens.put(
                "scopes as an object",
                good().claim("scp", Map.of("admin", true)).sign());
        tokens.put(
                "a group named like a scope",
                good().claim("groups", List.of("SCOPE_admin")).sign());
        tokens.put("no tenant", good().without("tenant").sign());
        tokens.put(
                "expired",
                good().claim("iat", now.minusSeconds(7200))
                        .claim("exp", now.minusSeconds(3600))
                        .sign());
        tokens.put("not yet valid", good().claim("nbf", now.plusSeconds(3000)).sign());
        tokens.put("no exp", good().without("exp").sign());
        tokens.put("another audience", good().claim("aud", "other").sign());
        tokens.put(
                "another issuer",
                good().claim("iss", "https://other.example.com").sign());
        tokens.put(
                "another key",
                good().key(TestKeys.rsa())
                        .header("kid", OKTA.signingKey().getKeyID())
                        .sign());
        tokens.put("unsigned", good().unsigned());
        tokens.put("typ at+jwt", good().header("typ", "at+jwt").sign());
        tokens.put("bound to a key", good().claim("cnf", Map.of("jkt", "abc")).sign());
        tokens.put(
                "bound to a certificate",
                good().claim("cnf", Map.of("x5t#S256", "abc")).sign());
        tokens.put(
                "a stray character",
                good().claim("iss", "https://other.example.com").sign() + "!");
        tokens.put("inactive", inactive);
        tokens.put("opaque", OKTA.oauth().opaqueToken(good()));
        tokens.put("two spaces", " " + good().sign());
        tokens.forEach((name, token) ->
                HEADERS.put(name, new String[] {"Authorization", "Bearer " + token, "X-Token", token}));
        HEADERS.put("no token", new String[0]);
        HEADERS.put("DPoP with no proof", new String[] {"Authorization", "DPoP " + good().sign()});
    }

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    private static Arguments setup(String name, Decoder decoder, List<Class<?>> beans, String... settings) {
        return arguments(name, decoder, beans, List.of(settings));
    }

    static Stream<Arguments> oursStartsAndAdmitsNothingMore() {
        String[] both = Stream.concat(INTROSPECTION.stream(), Stream.of(ISSUER)).toArray(String[]::new);
        return Stream.of(
                setup("only an issuer", Decoder.OURS, List.of(), ISSUER),
                setup(
                        "issuer, keys and audience",
                        Decoder.OURS,
                        List.of(Setups.Chain.class),
                        ISSUER,
                        KEYS,
                        JWT + "audiences=api://default"),
                setup(
                        "a validator, method security and a business clock",
                        Decoder.OURS,
                        List.of(Setups.Validator.class, Setups.MethodRules.class, Setups.BusinessClock.class),
                        ISSUER),
                setup(
                        "a converter and a resolver",
                        Decoder.OURS,
                        List.of(Setups.Chain.class, Setups.OwnConverter.class, Setups.OwnHeader.class),
                        ISSUER),
                setup(
                        "Boot's authority keys, and one of its own",
                        Decoder.OURS,
                        List.of(Setups.Chain.class, Setups.OwnKey.class),
                        ISSUER,
                        JWT + "authority-prefix=CAN_",
                        JWT + "key-value=x"),
                setup(
                        "a resolver, and no anonymous callers",
                        Decoder.OURS,
                        List.of(Setups.ResolverWithoutAnonymous.class),
                        ISSUER),
                setup("JWTs or opaque tokens", Decoder.OURS, List.of(Setups.JwtOrOpaque.class), both),
                setup(
                        "keys in the chain, beside an issuer",
                        Decoder.OURS,
                        List.of(Setups.KeysInTheChain.class),
                        ISSUER),
                setup(
                        "introspection in a chain, beside an issuer",
                        Decoder.OURS,
                        List.of(Setups.OpaqueChain.class),
                        both),
                setup("a starter's chain", Decoder.OURS, List.of(io.acme.Starter.Chain.class), ISSUER),
                setup("a later starter's chain", Decoder.OURS, List.of(uk.acme.Starter.Chain.class), ISSUER),
                setup("a starter's decoder", Decoder.THEIRS, List.of(io.acme.Starter.Decoder.class), ISSUER),
                setup("a later starter's customizer", Decoder.THEIRS, List.of(uk.acme.Starter.KeyRules.class), ISSUER),
                setup("its own decoder", Decoder.THEIRS, List.of(Setups.OwnDecoder.class, Setups.Chain.class), ISSUER),
                setup(
                        "a decoder by discovery, and Spring's DPoP",
                        Decoder.THEIRS,
                        List.of(Setups.DecoderByDiscovery.class, Setups.SpringsDpop.class)),
                setup("a claim set converter", Decoder.THEIRS, List.of(Setups.RenamedClaims.class, Setups.Chain.class)),
                setup(
                        "only keys, and a profile local",
                        Decoder.THEIRS,
                        List.of(),
                        KEYS,
                        "--spring.profiles.active=local"),
                setup("only a key file", Decoder.THEIRS, List.of(), JWT + "public-key-location=" + keyFile.toUri()),
                setup("a manager for each issuer", Decoder.THEIRS, List.of(Setups.ByIssuer.class)),
                setup("a custom DSL", Decoder.THEIRS, List.of(Setups.CustomDsl.class)),
                setup(
                        "a token in the query",
                        Decoder.THEIRS,
                        List.of(Setups.OwnDecoder.class, Setups.TokenInTheQuery.class)),
                setup("only introspection", Decoder.THEIRS, List.of(), INTROSPECTION.toArray(String[]::new)),
                setup("no resource server", Decoder.NONE, List.of()),
                setup("only a login", Decoder.NONE, List.of(Setups.LoginOnly.class)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void oursStartsAndAdmitsNothingMore(String name, Decoder decoder, List<Class<?>> beans, List<String> settings) {
        compare(decoder, statuses(false, false, beans, settings), statuses(false, true, beans, settings));
    }

    static Stream<Arguments> soItDoesOnWebFlux() {
        return Stream.of(
                setup(
                        "only an issuer, and an injected JwtDecoder",
                        Decoder.OURS,
                        List.of(FluxSetups.InjectsJwtDecoder.class),
                        ISSUER),
                setup("its own chain", Decoder.OURS, List.of(FluxSetups.Chain.class), ISSUER),
                setup("a resolver, beside an issuer", Decoder.OURS, List.of(FluxSetups.ByIssuer.class), ISSUER),
                setup("a rule that overrides verify", Decoder.OURS, List.of(FluxSetups.OwnVerification.class), ISSUER),
                setup("a filter without the DSL", Decoder.OURS, List.of(FluxSetups.Sessions.class), ISSUER),
                setup(
                        "its own decoder",
                        Decoder.THEIRS,
                        List.of(FluxSetups.OwnDecoder.class, FluxSetups.Chain.class),
                        ISSUER),
                setup("a starter's customizer", Decoder.THEIRS, List.of(FluxSetups.StartersCustomizer.class), ISSUER),
                setup("a manager for each issuer", Decoder.THEIRS, List.of(FluxSetups.ByIssuer.class)),
                setup("only keys", Decoder.THEIRS, List.of(), KEYS),
                setup("only introspection", Decoder.THEIRS, List.of(), INTROSPECTION.toArray(String[]::new)),
                setup("no resource server", Decoder.NONE, List.of(FluxSetups.LoginOnly.class)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource
    void soItDoesOnWebFlux(String name, Decoder decoder, List<Class<?>> beans, List<String> settings) {
        compare(decoder, statuses(true, false, beans, settings), statuses(true, true, beans, settings));
    }

    private static void compare(Decoder decoder, Map<String, Integer> stock, Map<String, Integer> ours) {
        if (decoder == Decoder.OURS) {
            assertThat(ours.keySet())
                    .filteredOn(request -> ours.get(request) == 200 && stock.get(request) != 200)
                    .allMatch(request -> ADMITTED_ON_PURPOSE.contains(request.split(": ")[1]));
        } else {
            // Where a converter drops the token, Spring overlooks that it is bound to a DPoP key.
            assertThat(ours.keySet())
                    .filteredOn(request -> !ours.get(request).equals(stock.get(request)))
                    .allMatch(request -> request.endsWith("bound to a key") && ours.get(request) == 401);
        }
        assertThat(ours.get("/any: good") == 200).isEqualTo(decoder != Decoder.NONE);
    }

    private static Map<String, Integer> statuses(
            boolean reactive, boolean withLibrary, List<Class<?>> beans, List<String> settings) {
        List<Class<?>> classes = new ArrayList<>(beans);
        classes.add(reactive ? FluxSetups.Routes.class : Setups.Routes.class);
        Stream<String> issuer = Stream.of("--test.issuer=" + OKTA.issuer(), "--test.keys=" + OKTA.keysUrl());
        Map<String, Integer> statuses = new TreeMap<>();
        String[] all = Stream.concat(issuer, settings.stream()).toArray(String[]::new);
        try (TestServer app =
                reactive ? Host.reactive(withLibrary, classes, all) : Host.start(withLibrary, classes, all)) {
            for (String path : List.of("/any", "/admin", "/annotated")) {
                HEADERS.forEach((token, headers) -> statuses.put(
                        path + ": " + token, app.http().get(path, headers).status()));
            }
        }
        return statuses;
    }
}
