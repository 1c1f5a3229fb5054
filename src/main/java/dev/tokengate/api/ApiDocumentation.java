package dev.tokengate.api;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import io.swagger.v3.oas.models.Components;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.info.Info;
import io.swagger.v3.oas.models.security.SecurityRequirement;
import io.swagger.v3.oas.models.security.SecurityScheme;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springdoc.core.customizers.OperationCustomizer;
import org.springdoc.core.utils.SpringDocUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.AnnotatedElementUtils;

/** Tells springdoc about the bearer token, so that Swagger UI has an Authorize button. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBooleanProperty("springdoc.api-docs.enabled")
class ApiDocumentation {
    private static final String SCHEME = "bearer";

    @Bean
    OpenAPI openApi() {
        SpringDocUtils.getConfig().addRequestWrapperToIgnore(Caller.class, VerifiedJwt.class);
        SecurityScheme bearer = new SecurityScheme()
                .type(SecurityScheme.Type.HTTP)
                .scheme(SCHEME)
                .bearerFormat("JWT")
                .description("Paste the access token alone: Swagger UI adds the word Bearer.");
        return new OpenAPI()
                .info(new Info().title("Tokengate").version("1"))
                .components(new Components().addSecuritySchemes(SCHEME, bearer));
    }

    @Bean
    OperationCustomizer declaredScopes() {
        return (operation, handler) -> {
            if (handler.hasMethodAnnotation(Public.class)) {
                return operation;
            }
            List<String> scopes = Stream.of(handler.getBeanType(), handler.getMethod())
                    .map(place -> AnnotatedElementUtils.findMergedAnnotation(place, Requires.class))
                    .filter(Objects::nonNull)
                    .flatMap(requires -> Stream.of(requires.value()))
                    .distinct()
                    .toList();
            if (operation.getDescription() == null && !scopes.isEmpty()) {
                operation.description("Needs the scope " + String.join(" and ", scopes) + ".");
            }
            return operation.addSecurityItem(new SecurityRequirement().addList(SCHEME, scopes));
        };
    }
}
