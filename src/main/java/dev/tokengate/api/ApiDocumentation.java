package dev.tokengate.api;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import io.swagger.v3.oas.models.Components;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.info.Info;
import io.swagger.v3.oas.models.security.SecurityRequirement;
import io.swagger.v3.oas.models.security.SecurityScheme;
import java.util.List;
import org.springdoc.core.customizers.OperationCustomizer;
import org.springdoc.core.utils.SpringDocUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Tells springdoc about the bearer token, so that Swagger UI has an Authorize button. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBooleanProperty("springdoc.api-docs.enabled")
class ApiDocumentation {
    private static final String SCHEME = "bearer";

    @Bean
    OpenAPI openApi() {
        SpringDocUtils.getConfig().addRequestWrapperToIgnore(Caller.class);
        SecurityScheme bearer = new SecurityScheme()
                .type(SecurityScheme.Type.HTTP)
                .scheme(SCHEME)
                .bearerFormat("JWT");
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
            Requires requires = handler.getMethodAnnotation(Requires.class);
            List<String> scopes = requires == null ? List.of() : List.of(requires.value());
            if (operation.getDescription() == null && !scopes.isEmpty()) {
                operation.description("Needs the scope " + String.join(" and ", scopes) + ".");
            }
            return operation.addSecurityItem(new SecurityRequirement().addList(SCHEME, scopes));
        };
    }
}
