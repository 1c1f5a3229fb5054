package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.text.Printable;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** One issuer: Spring's own keys for the main one, or an item of {@code tokengate.extra-issuers}. */
public record IssuerSettings(
        @DefaultValue("") @MayBeEmpty String issuerUri,
        @DefaultValue("api://default") List<String> audiences,
        @DefaultValue("RS256") List<String> jwsAlgorithms,
        @Nullable String jwkSetUri,
        @Nullable String publicKeyLocation,
        @DefaultValue ClaimNames claims,
        @DefaultValue List<String> tokenTypes,
        @DefaultValue List<ClaimRule> requireClaims,
        @DefaultValue List<String> decryptionKeyLocations,
        @Nullable String introspectionUri,
        @Nullable String bearerTokenFile,
        @DefaultValue List<String> tenants) {

    public static final List<String> PUBLIC_KEY_ALGORITHMS =
            List.of("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA");

    private static final int MAX_NAME_LENGTH = 1024;
    private static final Pattern OKTA_HOST = Pattern.compile(".*\\.okta(preview|-emea|-gov)?\\.com");
    private static final Pattern CUSTOM_SERVER_PATH = Pattern.compile("/oauth2/[^/]+/?");

    public IssuerSettings {
        issuerUri = issuerUri.strip();
        audiences =
                Valid.someItems("audiences", audiences, "List what the aud claim must hold, such as api://default.");
        jwsAlgorithms = Valid.someItems("jws-algorithms", jwsAlgorithms, "Okta signs with RS256.");
        // That constructor holds the checks of the other keys.
        new IssuerOptions(
                claims, tokenTypes, requireClaims, decryptionKeyLocations, introspectionUri, bearerTokenFile, tenants);
        jwsAlgorithms.forEach(IssuerSettings::checkAlgorithm);
        IssuerTemplate.checkAddresses(issuerUri, jwkSetUri);
        if ((jwkSetUri != null || publicKeyLocation != null) && !isUrl(issuerUri)) {
            require(
                    !issuerUri.equals("*")
                            && Printable.escape(issuerUri).equals(issuerUri)
                            && issuerUri.length() <= MAX_NAME_LENGTH,
                    "issuer-uri",
                    "is not a name",
                    "Give the iss claim's text: at most 1024 visible characters.");
        } else if (!issuerUri.isEmpty()) {
            checkIssuer(Valid.baseUrl("issuer-uri", IssuerTemplate.fill(issuerUri, "tenant")));
        }
        if (jwkSetUri != null) {
            Valid.url("jwk-set-uri", IssuerTemplate.fill(jwkSetUri, "tenant"));
        }
        if (jwkSetUri != null && publicKeyLocation != null) {
            throw new SettingsException(
                    "public-key-location", "is set together with jwk-set-uri", "Keep the one source of keys you mean.");
        }
    }

    public static IssuerSettings of(String issuerUri, List<String> audiences) {
        IssuerOptions usual =
                new IssuerOptions(ClaimNames.USUAL, List.of(), List.of(), List.of(), null, null, List.of());
        return of(issuerUri, audiences, null, usual);
    }

    public static IssuerSettings of(
            String issuerUri, List<String> audiences, @Nullable String publicKeyLocation, IssuerOptions options) {
        return new IssuerSettings(
                issuerUri,
                audiences,
                List.of("RS256"),
                null,
                publicKeyLocation,
                options.claims(),
                options.tokenTypes(),
                options.requireClaims(),
                options.decryptionKeyLocations(),
                options.introspectionUri(),
                options.bearerTokenFile(),
                options.tenants());
    }

    public IssuerSettings with(List<String> otherAudiences, List<String> otherAlgorithms) {
        return new IssuerSettings(
                issuerUri,
                otherAudiences,
                otherAlgorithms,
                jwkSetUri,
                publicKeyLocation,
                claims,
                tokenTypes,
                requireClaims,
                decryptionKeyLocations,
                introspectionUri,
                bearerTokenFile,
                tenants);
    }

    /** Whether this stands for one issuer for each tenant. */
    public boolean isTemplate() {
        return issuerUri.contains(IssuerTemplate.VARIABLE);
    }

    public boolean hasKeysPerTenant() {
        return isTemplate()
                && (findsKeysByDiscovery() || (jwkSetUri != null && jwkSetUri.contains(IssuerTemplate.VARIABLE)));
    }

    /** The issuer that a template stands for with this tenant. Any other issuer is returned as it is. */
    public IssuerSettings forTenant(String tenant) {
        if (!isTemplate()) {
            return this;
        }
        return new IssuerSettings(
                IssuerTemplate.fill(issuerUri, tenant),
                IssuerTemplate.fill(audiences, tenant),
                jwsAlgorithms,
                jwkSetUri == null ? null : IssuerTemplate.fill(jwkSetUri, tenant),
                publicKeyLocation,
                claims,
                tokenTypes,
                requireClaims.stream()
                        .map(rule -> new ClaimRule(rule.name(), IssuerTemplate.fill(rule.anyOf(), tenant)))
                        .toList(),
                decryptionKeyLocations,
                introspectionUri,
                bearerTokenFile,
                List.of());
    }

    /** The issuers that are known by name: this one, or those of the tenants that a template lists. */
    public List<IssuerSettings> named() {
        return isTemplate()
                ? tenants.stream()
                        .filter(IssuerTemplate::isTenantName)
                        .map(this::forTenant)
                        .toList()
                : List.of(this);
    }

    public boolean findsKeysByDiscovery() {
        return jwkSetUri == null && publicKeyLocation == null;
    }

    /** A plain http URL beside another source of keys is only a name. */
    public boolean canBeCalled(HttpSettings http) {
        return isUrl() && http.permits(URI.create(issuerUri));
    }

    /** With keys of its own, an issuer may be any text, and then there is nothing to call at it. Nor is there at a template. */
    public boolean isUrl() {
        return isUrl(issuerUri) && !isTemplate();
    }

    static boolean isUrl(String name) {
        return name.regionMatches(true, 0, "http://", 0, 7) || name.regionMatches(true, 0, "https://", 0, 8);
    }

    /** By its host or its path, since an org may have a domain of its own. */
    public boolean isOktaServer() {
        return isUrl()
                && (isOkta(URI.create(issuerUri))
                        || CUSTOM_SERVER_PATH
                                .matcher(URI.create(issuerUri).getPath())
                                .matches());
    }

    /** For certain, by its host. */
    public boolean isOktaOrg() {
        return isOktaServer()
                && !CUSTOM_SERVER_PATH.matcher(URI.create(issuerUri).getPath()).matches();
    }

    /** On a domain of its own, an org has no path. So have many other issuers: only the keys' address tells them apart. */
    public boolean looksLikeOktaOrg() {
        return isOktaOrg() || (isUrl() && URI.create(issuerUri).getPath().isEmpty() && publicKeyLocation == null);
    }

    private static void checkAlgorithm(String algorithm) {
        if (!PUBLIC_KEY_ALGORITHMS.contains(algorithm)) {
            throw new SettingsException(
                    "jws-algorithms",
                    "lists " + Printable.quote(algorithm) + ", which an issuer's tokens may never use",
                    "Choose from " + String.join(", ", PUBLIC_KEY_ALGORITHMS)
                            + ". HS256 exists only in the profile local.");
        }
    }

    private static void checkIssuer(URI url) {
        String host = url.getHost().toLowerCase(Locale.ROOT);
        if (isOkta(url) && host.contains("-admin.")) {
            throw wrongIssuer("names Okta's admin console", url.toString().replaceFirst("(?i)-admin\\.", "."));
        }
        if (host.endsWith(".com.com")) {
            throw wrongIssuer("has .com twice", url.toString().replace(".com.com", ".com"));
        }
        if (isOkta(url) && url.getPath().endsWith("/")) {
            throw wrongIssuer(
                    "ends in a slash, which Okta's issuers never do",
                    url.toString().replaceAll("/+$", ""));
        }
        if (url.getPath().contains("/.well-known/")) {
            throw wrongIssuer("names a discovery document", url.toString().replaceFirst("/\\.well-known/.*", ""));
        }
    }

    private static SettingsException wrongIssuer(String problem, String corrected) {
        return new SettingsException("issuer-uri", problem, "Use " + corrected + " instead.");
    }

    private static boolean isOkta(URI url) {
        return OKTA_HOST.matcher(url.getHost().toLowerCase(Locale.ROOT)).matches();
    }
}
