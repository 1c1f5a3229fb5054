package dev.tokengate.autoconfigure;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.security.autoconfigure.web.reactive.ReactiveWebSecurityAutoConfiguration;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

/** Gives a {@code @WebFluxTest} its filter chain where Tokengate decodes, even without Boot's module for security tests. */
@AutoConfiguration(after = ReactiveAutoConfiguration.class)
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnBean(name = WhoDecodes.TOKENGATE)
@Import(ReactiveWebSecurityAutoConfiguration.class)
class ReactiveSliceAutoConfiguration {}
