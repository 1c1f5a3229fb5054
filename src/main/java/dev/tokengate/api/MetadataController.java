package dev.tokengate.api;

import dev.tokengate.access.Endpoints;
import dev.tokengate.access.Public;
import dev.tokengate.credential.Proofs;
import dev.tokengate.credential.PublicUrl;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.refusal.Refusals;
import jakarta.servlet.http.HttpServletRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.function.Supplier;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Protected resource metadata, RFC 9728. */
@RestController
class MetadataController {
    private final List<String> issuers;
    private final Supplier<SortedSet<String>> scopes;
    private final PublicUrl publicUrl;

    MetadataController(Issuers issuers, Endpoints endpoints, PublicUrl publicUrl) {
        this.issuers = issuers.all().stream().map(Issuer::name).toList();
        this.scopes = SingletonSupplier.of(endpoints::scopes);
        this.publicUrl = publicUrl;
    }

    @GetMapping(Refusals.METADATA_PATH)
    @Public
    Map<String, Object> metadata(HttpServletRequest request) {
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
        return metadata;
    }
}
