package dev.tokengate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.resource.RequestTarget;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.token.RefusedException;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.springframework.http.server.PathContainer;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.util.StringUtils;
import org.springframework.web.util.pattern.PathPatternParser;

class RuleSetTest {
    private static RuleSet routes(String... settings) {
        MockEnvironment environment = new MockEnvironment().withProperty("tokengate.gateway.enabled", "true");
        for (String setting : settings) {
            String[] parts = setting.split("=", 2);
            environment.setProperty("tokengate.routes" + parts[0], parts[1]);
        }
        return new RuleSet(
                "tokengate.routes",
                new SettingsReader(environment)
                        .settings()
                        .feature(RulesSettings.class)
                        .routes());
    }

    private static void assertFails(String message, String... settings) {
        assertThatThrownBy(() -> routes(settings))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining(message);
    }

    @Example
    void badRuleIsNamed() {
        assertFails("routes[0].scope is not a setting", "[0].path=/a", "[0].scope=x");
        assertFails("routes[0].scopes is empty", "[0].path=/a", "[0].scopes=");
        assertFails("routes[0].scopes lists \"a b\"", "[0].path=/a", "[0].scopes=a b");
        assertFails("routes[0].path is missing", "[0].scopes=x");
        assertFails("routes[0].host", "[0].path=/a", "[0].host=a.example.com:443");
        assertFails("routes[0] (/a) is public and also", "[0].path=/a", "[0].public=true", "[0].scopes=x");
        assertFails("routes[1] (/a/**/b) has a bad pattern", "[0].path=/x", "[1].path=/a/**/b");
        assertFails("routes[0] (/a%20b) can never match", "[0].path=/a%20b");
        assertFails("routes[0].id", "[0].path=/a", "[0].id=a b");
        assertFails("routes[1] (a, /b) has the id", "[0].path=/a", "[0].id=a", "[1].path=/b", "[1].id=a");
        assertFails(
                "names the variable \"org\"",
                "[0].path=/{tenant}/{organisation}",
                "[0].require-claims[0].name=org_id",
                "[0].require-claims[0].any-of={org}");
        assertFails("gap", "[0].path=/a", "[2].path=/b");
    }

    @Example
    void unreachableRuleIsNamedWithTheOneAboveIt() {
        String unreachable = "can never be reached: tokengate.routes[";
        assertFails("routes[1] (/a/b) " + unreachable + "0] (/a/**)", "[0].path=/a/**", "[1].path=/a/b");
        assertFails(unreachable, "[0].path=/a/**", "[1].path=/a", "[1].host=h", "[1].methods=GET");
        assertFails(unreachable, "[0].path=/a/{id}", "[1].path=/a/*.json");
        assertFails(unreachable, "[0].path=/a/*.json", "[1].path=/a/b.json");
        assertFails(unreachable, "[0].path=/Docs/", "[1].path=/docs");
        assertFails(unreachable, "[0].path=/a", "[0].methods=GET", "[1].path=/a", "[1].methods=HEAD");
        assertFails(
                unreachable + "1]",
                "[0].path=/a",
                "[0].methods=GET",
                "[1].path=/a",
                "[1].methods=PUT",
                "[2].path=/a",
                "[2].methods=GET,PUT");
    }

    @Example
    void rulesThatOnlyOverlapAreFine() {
        RuleSet routes = routes(
                "[0].path=/a/*",
                "[1].path=/a/**",
                "[1].methods=GET",
                "[2].path=/a/**",
                "[2].host=h",
                "[3].path=/**/x",
                "[4].path=/**");
        assertThat(routes.matchesFor(new RequestTarget("PUT", null, "other", "/a/b/c")))
                .extracting(match -> match.rule().index())
                .containsExactly(4);
        assertThat(routes.matchesFor(new RequestTarget("PUT", null, "other", "/b/c/x")))
                .extracting(match -> match.rule().index())
                .containsExactly(3);
    }

    @Example
    void droppingAFinalSlashDoesNotGetPastAWildcard() {
        assertThat(enforcedOrNull(List.of("/admin/*", "/**"), "/Admin")).containsExactly(0, 1);
        assertThat(enforcedOrNull(List.of("/admin", "/admin/*", "/**"), "/admin"))
                .containsExactly(0);
    }

    @Example
    void slashInsideAVariablesRegexDoesNotHideTheRule() {
        assertThat(enforcedOrNull(List.of("/admin/{id:[^\\/]+}", "/**"), "/admin/7"))
                .containsExactly(0);
    }

    @Example
    void encodedSlashBindsTheRulesOfBothReadings() {
        assertThat(enforcedOrNull(List.of("/a/b", "/{id}", "/**"), "/a%2Fb")).containsExactlyInAnyOrder(0, 1);
    }

    @Example
    void unreachableRuleIsFoundAmongThousands() {
        List<RouteSettings> many = new ArrayList<>();
        IntStream.range(0, 4000).forEach(i -> many.add(rule("/{version}/service" + i + "/**")));
        many.add(rule("/v1/Service3210/orders"));

        assertThatThrownBy(() -> new RuleSet("routes", many)).hasMessageContainingAll("routes[4000]", "routes[3210]");
    }

    @Provide
    Arbitrary<List<String>> patterns() {
        Arbitrary<String> start = Arbitraries.of("/a", "/b", "/Ab", "/*", "/{id}", "/a*")
                .list()
                .ofMinSize(1)
                .ofMaxSize(2)
                .filter(segments -> Collections.frequency(segments, "/{id}") < 2)
                .map(segments -> String.join("", segments));
        return Combinators.combine(start, Arbitraries.of("", "", "/", "/**"))
                .as(String::concat)
                .list()
                .ofMinSize(1)
                .ofMaxSize(4);
    }

    @Provide
    Arbitrary<String> paths() {
        Arbitrary<String> plain = Arbitraries.of("/a", "/A", "/b", "/B", "/ab", "/Ab", "/%61", "/%42");
        Arbitrary<String> tricky = Arbitraries.of(
                "/",
                "/..",
                "/.",
                "/%2e%2e",
                "%2f",
                "%2Fa",
                "%2Fb",
                "%2fAb",
                "%2F..",
                "\\a",
                "%5ca",
                ";x",
                "#x",
                "%252f",
                "/%252e%252e",
                "%00",
                "%3f");
        Arbitrary<List<String>> pieces = Arbitraries.frequencyOf(Tuple.of(5, plain), Tuple.of(1, tricky))
                .list()
                .ofMinSize(1)
                .ofMaxSize(3);
        return Combinators.combine(pieces, Arbitraries.of("", "/")).as((list, end) -> String.join("", list) + end);
    }

    /** However a backend reads a path that we let through, the first rule for that reading was among those enforced. */
    @Property(tries = 5000, seed = "1", maxDiscardRatio = 10)
    void noBackendsReadingEscapesItsRule(@ForAll("patterns") List<String> patterns, @ForAll("paths") String raw) {
        List<String> all = Stream.concat(patterns.stream(), Stream.of("/**")).toList();
        List<Integer> enforced = enforcedOrNull(all, raw);
        Assume.that(enforced != null);

        for (String reading : readings(raw)) {
            for (boolean caseMatters : List.of(true, false)) {
                for (boolean slashMatters : List.of(true, false)) {
                    assertThat(enforced)
                            .as("%s read as %s", raw, reading)
                            .contains(firstMatch(all, reading, caseMatters, slashMatters));
                }
            }
        }
    }

    private static List<Integer> enforcedOrNull(List<String> patterns, String raw) {
        try {
            RuleSet routes = new RuleSet(
                    "routes", patterns.stream().map(RuleSetTest::rule).toList());
            return routes.matchesFor(new RequestTarget("GET", null, "h", raw)).stream()
                    .map(match -> match.rule().index())
                    .toList();
        } catch (SettingsException | RefusedException e) {
            return null;
        }
    }

    private static RouteSettings rule(String path) {
        return new RouteSettings(
                null, path, List.of(), null, false, List.of(), List.of(), List.of(), List.of(), false, false, List.of(),
                null, true, null);
    }

    /** One backend keeps an encoded slash in its segment, one decodes and stops there, one repairs all that it can. */
    private static List<String> readings(String raw) {
        String once = URLDecoder.decode(raw, UTF_8);
        String repaired = URLDecoder.decode(once, UTF_8)
                .replaceAll("[#?\\x00].*", "")
                .replace('\\', '/')
                .replaceAll(";[^/]*", "")
                .replaceAll("/+", "/");
        String kept = URLDecoder.decode(raw.replaceAll("%2[fF]", "%252F"), UTF_8);
        return List.of(kept, once, StringUtils.cleanPath(repaired));
    }

    private static int firstMatch(List<String> patterns, String path, boolean caseMatters, boolean slashMatters) {
        PathPatternParser parser = new PathPatternParser();
        parser.setCaseSensitive(caseMatters);
        UnaryOperator<String> read = text -> slashMatters ? text : text.replaceAll("(?<=.)/$", "");
        return IntStream.range(0, patterns.size())
                .filter(i ->
                        parser.parse(read.apply(patterns.get(i))).matches(PathContainer.parsePath(read.apply(path))))
                .findFirst()
                .orElseThrow();
    }
}
