package dev.tokengate.cli.routes;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.token.Reason;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;

/**
 * One item of a file of cases. A typo in that file is an error, or it would make a test that proves nothing.
 *
 * @param claims null for a request without a token
 * @param rule null where any may decide
 */
record Case(
        String title,
        RequestTarget request,
        @Nullable Map<String, Object> claims,
        String expect,
        @Nullable String rule) {
    private static final List<String> KEYS = List.of("request", "claims", "expect", "rule");
    private static final int MAX_DEPTH = 64;
    private static final int MAX_VALUES = 10_000;

    static List<Case> allIn(Path file, Instant now) {
        if (!(load(file) instanceof Map<?, ?> top && top.size() == 1 && top.get("cases") instanceof List<?> items)
                || items.isEmpty()) {
            throw Failure.usage(file + " has no cases, or another top key.", "Give it one list, under the key cases.");
        }
        List<Case> cases = new ArrayList<>();
        for (Object item : items) {
            cases.add(of(item, "case " + (cases.size() + 1), file, now));
        }
        return cases;
    }

    private static @Nullable Object load(Path file) {
        LoaderOptions options = new LoaderOptions();
        options.setAllowDuplicateKeys(false);
        // Many cases may share one caller's claims. What those expand to is bounded below.
        options.setMaxAliasesForCollections(Integer.MAX_VALUE);
        try {
            return InputFile.read(file, new Yaml(new SafeConstructor(options))::load);
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark();
            String line = mark == null ? "" : ", line " + (mark.getLine() + 1) + ",";
            throw Failure.usage(file + line + " is not valid YAML: " + e.getProblem() + ".");
        } catch (YAMLException e) {
            throw Failure.usage(file + " is not valid YAML: " + e.getMessage() + ".");
        }
    }

    private static Case of(@Nullable Object item, String name, Path file, Instant now) {
        String where = file + ", " + name + ": ";
        if (!(item instanceof Map<?, ?> keys)
                || !keys.keySet().stream().allMatch(key -> key != null && KEYS.contains(key))) {
            throw Failure.usage(where + "The keys of a case are " + KEYS + ".", "Correct or remove any other.");
        }
        String[] request =
                keys.get("request") instanceof String text ? text.strip().split(" +", 2) : new String[0];
        require(request.length == 2, where + "request is not a method and a URL.", "Write it like GET /orders/7.");
        String expect = keys.get("expect") instanceof String text ? text : "";
        boolean known = expect.equals("allowed")
                || Stream.of(Reason.values()).map(Reason::code).anyMatch(expect::equals);
        require(known, where + "expect is missing or unknown.", "Give allowed, or a reason such as scope_missing.");
        boolean named = keys.get("rule") instanceof String || !keys.containsKey("rule");
        require(named, where + "rule is not text.", "Give a rule's id, in quotes if it is a number.");
        return new Case(
                name + ": " + String.join(" ", request),
                OfflineGateway.request(request[0], request[1], where),
                keys.containsKey("claims") ? claimsOf(keys.get("claims"), where, now) : null,
                expect,
                (String) keys.get("rule"));
    }

    private static Map<String, Object> claimsOf(@Nullable Object given, String where, Instant now) {
        if (!(given instanceof Map<?, ?> object) || !isJson(object, 1, new AtomicInteger())) {
            throw Failure.usage(
                    where + "claims is not a JSON object of at most 64 levels and 10,000 values.",
                    "Put dates in quotes. For no token, leave claims out.");
        }
        Map<String, Object> claims = new LinkedHashMap<>();
        object.forEach((claim, value) -> claims.put((String) claim, value));
        // No fixed time would stay within a rule's max-age.
        claims.replace("auth_time", "now", now.getEpochSecond());
        return claims;
    }

    private static boolean isJson(@Nullable Object value, int depth, AtomicInteger seen) {
        if (depth > MAX_DEPTH || seen.incrementAndGet() > MAX_VALUES) {
            return false;
        }
        if (value instanceof Map<?, ?> object) {
            return object.entrySet().stream()
                    .allMatch(
                            member -> member.getKey() instanceof String && isJson(member.getValue(), depth + 1, seen));
        }
        return value instanceof List<?> list
                ? list.stream().allMatch(item -> isJson(item, depth + 1, seen))
                : value == null || value instanceof String || value instanceof Number || value instanceof Boolean;
    }
}
