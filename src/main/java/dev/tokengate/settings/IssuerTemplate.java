package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.text.Printable;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The syntax of an issuer with the variable {@code {tenant}}, and what its settings must hold. */
public final class IssuerTemplate {
    public static final String VARIABLE = "{tenant}";
    public static final int MAX_TENANTS = 10_000;

    private static final String ANY_TENANT = "*";

    /** The name comes from the unverified token and goes into a URL, so it has no character that is special there. */
    private static final Pattern TENANT_NAME = Pattern.compile("[A-Za-z0-9_-]{1,64}");

    private static final Pattern AS_ONE_SEGMENT = Pattern.compile("[^/]+//[^/{?#]+(/[^{?#]*)?/\\{tenant}(/[^{]*)?");
    private static final Pattern AFTER_THE_HOST = Pattern.compile("[^/]+//[^/{?#]+/.*");
    private static final Pattern OTHER_WILDCARD =
            Pattern.compile("/(\\*+|\\{(?!tenant})(?i:tenant|realm|tid)[^/]*})(/|$)");

    private IssuerTemplate() {}

    public static boolean isTenantName(String name) {
        return TENANT_NAME.matcher(name).matches();
    }

    /** The tenant whose issuer has this name. Null unless the template stands for it, and lists that tenant or any. */
    public static @Nullable String tenantOf(IssuerSettings template, String issuer) {
        String pattern = template.issuerUri();
        int start = pattern.indexOf(VARIABLE);
        int end = start + VARIABLE.length() + issuer.length() - pattern.length();
        if (start < 0 || end <= start) {
            return null;
        }
        String tenant = issuer.substring(start, end);
        return isTenantName(tenant)
                        && fill(pattern, tenant).equals(issuer)
                        && (takesAnyTenant(template) || template.tenants().contains(tenant))
                ? tenant
                : null;
    }

    public static boolean takesAnyTenant(IssuerSettings template) {
        return template.tenants().contains(ANY_TENANT);
    }

    static String fill(String text, String tenant) {
        return text.replace(VARIABLE, tenant);
    }

    static List<String> fill(List<String> texts, String tenant) {
        return texts.stream().map(text -> fill(text, tenant)).toList();
    }

    /** A variable in the host would let a token choose where keys are fetched from. */
    static void checkAddresses(String issuerUri, @Nullable String jwkSetUri) {
        boolean isUrl = IssuerSettings.isUrl(issuerUri);
        require(
                !isUrl || !OTHER_WILDCARD.matcher(issuerUri).find(),
                "issuer-uri",
                "has a wildcard or a placeholder in its path",
                "Put your own tenant in its place. For an issuer for each tenant, write {tenant} and set tenants.");
        require(
                !issuerUri.contains(VARIABLE)
                        || (isUrl && AS_ONE_SEGMENT.matcher(issuerUri).matches()),
                "issuer-uri",
                "must have {tenant} once, as a whole segment of its path",
                "Write it as in https://sso.example.com/realms/{tenant}. List issuers on different hosts one by one.");
        require(
                jwkSetUri == null
                        || !jwkSetUri.contains(VARIABLE)
                        || (issuerUri.contains(VARIABLE)
                                && AFTER_THE_HOST.matcher(jwkSetUri).matches()),
                "jwk-set-uri",
                "may have {tenant} only after its host, and only if issuer-uri has it",
                "Write it as in https://sso.example.com/realms/{tenant}/keys.");
    }

    /** @param isFirst whether opaque tokens would be sent to this issuer */
    static void check(IssuerSettings issuer, String section, IntrospectionSettings.Mode mode, boolean isFirst) {
        List<String> tenants = issuer.tenants();
        if (!issuer.isTemplate()) {
            require(
                    tenants.isEmpty(),
                    section + ".tenants",
                    "is set, but issuer-uri has no {tenant}",
                    "Put {tenant} where the tenant's name stands in the issuer's path.");
            require(
                    issuer.requireClaims().stream()
                            .allMatch(rule -> rule.variables().isEmpty()),
                    section + ".require-claims",
                    "names a path variable, and issuer-uri has no {tenant}",
                    "Put that rule on a route.");
            return;
        }
        require(
                !tenants.isEmpty() && tenants.size() <= MAX_TENANTS,
                section + ".tenants",
                "must list 1 to 10000 tenants, since issuer-uri has {tenant}",
                "List their names, or write [\"*\"] for every tenant that the issuer knows.");
        for (String tenant : tenants) {
            require(
                    isTenantName(tenant) || tenants.equals(List.of(ANY_TENANT)),
                    section + ".tenants",
                    "lists " + Printable.quote(tenant) + ", which is no tenant's name",
                    "A name has 1 to 64 letters, digits, - and _. For any tenant, write \"*\" alone.");
        }
        require(
                issuer.introspectionUri() == null
                        && mode != IntrospectionSettings.Mode.ALWAYS
                        && !(isFirst && mode == IntrospectionSettings.Mode.OPAQUE),
                issuer.introspectionUri() == null ? "tokengate.introspection.mode" : section + ".introspection-uri",
                "would introspect the tokens of " + issuer.issuerUri() + ", but one client cannot serve all tenants",
                "Remove the setting, and use the denylist for tenants' tokens.");
    }
}
