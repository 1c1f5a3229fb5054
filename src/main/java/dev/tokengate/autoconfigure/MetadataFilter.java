package dev.tokengate.autoconfigure;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.access.Endpoints;
import dev.tokengate.credential.Proofs;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import jakarta.servlet.FilterChain;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.function.Supplier;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.MediaType;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.filter.OncePerRequestFilter;

/** Protected resource metadata, RFC 9728. */
final class MetadataFilter extends OncePerRequestFilter {
    private final List<String> issuers;
    private final Supplier<SortedSet<String>> scopes;
    private final PublicUrl publicUrl;

    MetadataFilter(BeanFactory beans) {
        this.issuers =
                beans.getBean(Issuers.class).all().stream().map(Issuer::name).toList();
        this.scopes = SingletonSupplier.of(beans.getBean(Endpoints.class)::scopes);
        this.publicUrl = beans.getBean(PublicUrl.class);
    }

    @Override
    protected boolean shouldNotFilter(HttpServletRequest request) {
        return !PublicUrl.ownPath(request).startsWith(Refusals.METADATA_PATH)
                || !List.of("GET", "HEAD").contains(request.getMethod());
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException {
        if (!PublicUrl.ownPath(request).equals(Refusals.METADATA_PATH)) {
            Problem.of(404, "There is no such resource.").writeTo(response);
            return;
        }
        Map<String, Object> metadata = new LinkedHashMap<>();
        metadata.put("resource", publicUrl.base(request));
        if (!issuers.isEmpty()) {
            metadata.put("authorization_servers", issuers);
        }
        metadata.put("scopes_supported", scopes.get());
        metadata.put("bearer_methods_supported", List.of("header"));
        metadata.put("dpop_signing_alg_values_supported", Proofs.ALGORITHMS);
        metadata.put("dpop_bound_access_tokens_required", false);
        metadata.put("tls_client_certificate_bound_access_tokens", false);
        response.setContentType(MediaType.APPLICATION_JSON_VALUE);
        response.getOutputStream().write(JSONObjectUtils.toJSONString(metadata).getBytes(UTF_8));
    }
}
