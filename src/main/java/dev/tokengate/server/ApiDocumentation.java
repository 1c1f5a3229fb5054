package dev.tokengate.server;

import dev.tokengate.access.Declaration;
import dev.tokengate.token.Caller;
import dev.tokengate.token.VerifiedJwt;
import io.swagger.v3.oas.models.Components;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.info.Info;
import io.swagger.v3.oas.models.security.SecurityRequirement;
import io.swagger.v3.oas.models.security.SecurityScheme;
import java.util.List;
import org.springdoc.core.customizers.OperationCustomizer;
import org.springdoc.core.utils.SpringDocUtils;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;

/** Tells springdoc about the bearer token, so that Swagger UI has an Authorize button. */
@AutoConfiguration
@Conditional(ServerEnvironment.InServer.class)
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
            Declaration declared = Declaration.of(handler);
            if (declared.open()) {
                return operation;
            }
            List<String> scopes = declared.requirements().stream()
                    .flatMap(requirement -> requirement.scopes().stream())
                    .distinct()
                    .toList();
            if (operation.getDescription() == null && !scopes.isEmpty()) {
                operation.description("Needs the scope " + String.join(" and ", scopes) + ".");
            }
            return operation.addSecurityItem(new SecurityRequirement().addList(SCHEME, scopes));
        };
    }
}
