package dev.tokengate.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.access.DeclaredScopes;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.dpop.DpopProofs;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.refusal.Problem;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.ResourceSettings;
import dev.tokengate.settings.TrustSettings;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.util.StringUtils;
import org.springframework.web.cors.CorsUtils;

/** Protected resource metadata, RFC 9728. */
public final class MetadataFilter extends HttpFilter {
    private final boolean ofWholeServer;
    private final List<Issuer> issuers;
    private final @Nullable String springsIssuer;
    private final DeclaredScopes declared;
    private final Resources resources;
    private final PublicUrl publicUrl;
    private final boolean getsClientCertificates;

    /** @param ofWholeServer whether this serves the server's own document, or those of {@code tokengate.resources} */
    public MetadataFilter(BeanFactory beans, boolean ofWholeServer) {
        this.ofWholeServer = ofWholeServer;
        this.issuers = beans.getBean(Issuers.class).all();
        Environment environment = beans.getBean(Environment.class);
        this.springsIssuer =
                issuers.isEmpty() ? environment.getProperty(TrustSettings.MAIN_ISSUER + ".issuer-uri") : null;
        this.declared = beans.getBean(DeclaredScopes.class);
        this.resources = beans.getBean(Resources.class);
        this.publicUrl = beans.getBean(PublicUrl.class);
        this.getsClientCertificates = environment.containsProperty("tokengate.gateway.client-certificate-header")
                || environment.getProperty("server.ssl.client-auth", "").matches("(?i)want|need");
    }

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (!answer(request, response)) {
            chain.doFilter(request, response);
        }
    }

    private boolean answer(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String path = PublicUrl.ownPath(request);
        if (!path.startsWith(Resources.METADATA_PATH)) {
            return false;
        }
        String rest = path.substring(Resources.METADATA_PATH.length());
        boolean reads = List.of("GET", "HEAD").contains(request.getMethod());
        if (ofWholeServer) {
            if (reads && rest.isEmpty()) {
                write(response, publicUrl.base(request), List.of(), declared.advertised());
            } else if (reads) {
                Problem.of(404, "There is no such resource.").writeTo(response);
            }
            return reads;
        }
        ResourceSettings resource = describedAt(rest.replaceFirst("/$", ""), request);
        if (resource == null || !(reads || CorsUtils.isPreFlightRequest(request))) {
            return false;
        }
        // The document is public, and a client in a browser starts from it.
        response.setHeader(HttpHeaders.ACCESS_CONTROL_ALLOW_ORIGIN, "*");
        response.setHeader(HttpHeaders.ACCESS_CONTROL_ALLOW_HEADERS, "*");
        if (reads) {
            write(response, resource.url(), resource.audiences(), resource.scopes());
        }
        return true;
    }

    /** Gateways differ in where they leave the client's host. A path that only one resource has needs none. */
    private @Nullable ResourceSettings describedAt(String path, HttpServletRequest request) {
        List<Resources.Resource> atPath = resources.all().stream()
                .filter(resource -> resource.path().equals(path))
                .toList();
        RequestTarget own = publicUrl.targetOf(request);
        return Stream.of(own.at(request.getHeader("X-Forwarded-Host")), own.at(request.getServerName()), own)
                .flatMap(asked ->
                        atPath.stream().filter(resource -> resource.host().equals(asked.host())))
                .findFirst()
                .or(() -> atPath.stream()
                        .filter(only -> atPath.size() == 1 && !path.isEmpty())
                        .findFirst())
                .map(Resources.Resource::settings)
                .orElse(null);
    }

    private void write(HttpServletResponse response, String resource, List<String> audiences, Collection<String> scopes)
            throws IOException {
        // Clients go to the first issuer, so one whose tokens would be refused here is left out.
        List<String> servers = issuers.stream()
                .filter(issuer -> issuer.settings().isUrl())
                .filter(issuer -> audiences.isEmpty()
                        || !Collections.disjoint(audiences, issuer.settings().audiences()))
                .map(Issuer::name)
                .toList();
        Map<String, Object> metadata = new LinkedHashMap<>();
        metadata.put("resource", resource);
        if (!servers.isEmpty()) {
            metadata.put("authorization_servers", servers);
        } else if (StringUtils.hasText(springsIssuer)) {
            metadata.put("authorization_servers", List.of(springsIssuer));
        }
        // RFC 9728, 3.2: a member with no values is left out.
        if (!scopes.isEmpty()) {
            metadata.put("scopes_supported", scopes);
        }
        metadata.put("bearer_methods_supported", List.of("header"));
        metadata.put("dpop_signing_alg_values_supported", DpopProofs.ALGORITHMS);
        metadata.put("dpop_bound_access_tokens_required", false);
        metadata.put("tls_client_certificate_bound_access_tokens", getsClientCertificates);
        response.setContentType(MediaType.APPLICATION_JSON_VALUE);
        response.getOutputStream().write(JSONObjectUtils.toJSONString(metadata).getBytes(UTF_8));
    }
}
