package dev.tokengate.gateway;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.StepUp;
import dev.tokengate.requirement.TenantRule;
import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.Valid;
import dev.tokengate.text.Printable;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.boot.convert.DurationUnit;

/**
 * One item of {@code tokengate.routes}.
 *
 * @param methods in upper case, with HEAD wherever GET is; empty for all
 * @param host in lower case; null for any
 */
public record RouteSettings(
        @Nullable String id,
        @DefaultValue("") String path,
        @DefaultValue List<String> methods,
        @Nullable String host,
        @Name("public") boolean open,
        @DefaultValue List<String> scopes,
        @DefaultValue List<String> anyScope,
        @DefaultValue List<String> anyGroup,
        @DefaultValue List<ClaimRule> requireClaims,
        boolean introspect,
        boolean dpop,
        @DefaultValue List<String> acr,
        @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration maxAge,
        boolean encodedSlashes,
        @Nullable String tenant) {
    private static final Pattern ID = Pattern.compile("[\\w.:-]{1,64}");

    /** Read as one pattern, "/a, /b" would match neither path, and a later rule would decide. */
    private static final Pattern SEVERAL_PATHS = Pattern.compile("[,| ]/|,$");

    private static final Pattern HOST = Pattern.compile("[a-z0-9_-]+(\\.[a-z0-9_-]+)*|\\[[0-9a-f:.]+]");
    private static final Pattern METHOD = Pattern.compile("[A-Z][A-Z-]*");

    public RouteSettings {
        require(path.startsWith("/"), "path", "is missing or does not start with /", "Write it like /orders/**.");
        boolean several = SEVERAL_PATHS.matcher(path).find();
        require(!several, "path", "is a list of paths: " + Printable.quote(path), "Write one rule for each path.");
        require(id == null || ID.matcher(id).matches(), "id", "is not a name", "Use 1 to 64 letters, digits and _.:-");
        requireClaims.forEach(rule -> requireInPath("require-claims", rule.variables(), path));
        if (tenant != null) {
            requireInPath("tenant", new TenantRule(tenant).variables(), path);
        }
        methods = validMethods(methods);
        if (host != null) {
            host = host.toLowerCase(Locale.ROOT);
            require(HOST.matcher(host).matches(), "host", "is not one host name", "Give no scheme, port or wildcard.");
        }
        scopes = Valid.scopeNames("scopes", scopes);
        anyScope = Valid.scopeNames("any-scope", anyScope);
        acr = Valid.scopeNames("acr", acr);
        if (maxAge != null) {
            Valid.duration("max-age", maxAge);
        }
        boolean listsSomething =
                !Stream.of(scopes, anyScope, anyGroup, requireClaims, acr).allMatch(List::isEmpty);
        if (open && (listsSomething || introspect || dpop || maxAge != null || tenant != null)) {
            throw new SettingsException(
                    "", "(" + path + ") is public and also asks something of the token", "Keep one of the two.");
        }
    }

    Requirement requirement() {
        TenantRule tenantRule = tenant == null ? null : new TenantRule(tenant);
        return new Requirement(
                scopes, anyScope, anyGroup, requireClaims, dpop, StepUp.of(acr, maxAge), introspect, tenantRule);
    }

    private static void requireInPath(String key, List<String> variables, String path) {
        for (String variable : variables) {
            require(
                    Stream.of("{" + variable + "}", "{" + variable + ":", "{*" + variable + "}")
                                    .anyMatch(path::contains)
                            && !variable.matches("(?s)\\*.*|.*[:{}].*"),
                    key,
                    "names the variable " + Printable.quote(variable) + ", which " + path + " does not have",
                    "Put it in the path, as in /tenants/{tenant}/**.");
        }
    }

    private static List<String> validMethods(List<String> methods) {
        List<String> upper =
                methods.stream().map(method -> method.toUpperCase(Locale.ROOT)).toList();
        return Valid.names("methods", upper, METHOD).stream()
                .flatMap(method -> method.equals("GET") ? Stream.of("GET", "HEAD") : Stream.of(method))
                .toList();
    }
}
