package dev.tokengate.autoconfigure;

import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.time.Clock;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.aop.config.AopConfigUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.web.context.reactive.ReactiveWebApplicationContext;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ResourceLoader;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenIntrospector;
import org.springframework.util.ClassUtils;

/**
 * Decides who decodes. It runs after every other auto-configuration, and ours replaces only Boot's own decoder and
 * default chain. So a bean of the application's or of a starter's wins exactly where it would on stock Spring.
 */
final class DecoderChoice implements ImportBeanDefinitionRegistrar {
    private static final String BOOT = TokengateAutoConfiguration.BOOT;
    private static final String RESOURCE_SERVER = BOOT + "oauth2.server.resource.autoconfigure.";

    private static final String SECURITY = "org.springframework.security.";

    /** The types of one web stack. By name, since an application may lack the classes of the other. */
    private record Stack(String decoder, List<String> customizers, String introspector, String chain) {
        static final Stack SERVLET = new Stack(
                SECURITY + "oauth2.jwt.JwtDecoder",
                List.of(
                        RESOURCE_SERVER + "JwkSetUriJwtDecoderBuilderCustomizer",
                        RESOURCE_SERVER + "servlet.JwkSetUriJwtDecoderBuilderCustomizer"),
                SECURITY + "oauth2.server.resource.introspection.OpaqueTokenIntrospector",
                SECURITY + "web.SecurityFilterChain");
        static final Stack REACTIVE = new Stack(
                SECURITY + "oauth2.jwt.ReactiveJwtDecoder",
                List.of(RESOURCE_SERVER + "reactive.JwkSetUriReactiveJwtDecoderBuilderCustomizer"),
                SECURITY + "oauth2.server.resource.introspection.ReactiveOpaqueTokenIntrospector",
                SECURITY + "web.server.SecurityWebFilterChain");
    }

    private final Environment environment;
    private final ConfigurableListableBeanFactory beans;

    private final Stack stack;

    DecoderChoice(Environment environment, BeanFactory beans, ResourceLoader context) {
        this.stack = context instanceof ReactiveWebApplicationContext ? Stack.REACTIVE : Stack.SERVLET;
        this.environment = environment;
        this.beans = (ConfigurableListableBeanFactory) beans;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata importer, BeanDefinitionRegistry registry) {
        // @Requires needs proxies, also where Spring's own method security stays off.
        AopConfigUtils.registerAutoProxyCreatorIfNecessary(registry);
        List<String> decoders = Stream.of(List.of(stack.decoder), stack.customizers, List.of(stack.introspector))
                .flatMap(List::stream)
                .flatMap(this::beansOf)
                .toList();
        WhoDecodes choice = choose(decoders, !bootsBeansOf(stack.decoder).isEmpty());
        if (choice.tokengate()) {
            removeBootsDecoder(Stack.SERVLET, registry);
            removeBootsDecoder(Stack.REACTIVE, registry);
            // Boot's chain for an OAuth2 client, SAML or an authorization server stays, as beside Boot's decoder.
            bootsBeansOf(stack.chain).forEach(registry::removeBeanDefinition);
        }
        registry.registerBeanDefinition(
                choice.tokengate() ? WhoDecodes.TOKENGATE : "tokengateDoesNotDecode",
                BeanDefinitionBuilder.rootBeanDefinition(WhoDecodes.class)
                        .addConstructorArgValue(choice.tokengate())
                        .addConstructorArgValue(choice.other())
                        // Spring would resolve a placeholder that the message quotes.
                        .addConstructorArgValue(
                                choice.cause().replace("${", "$ {").replace("#{", "# {"))
                        .getBeanDefinition());
    }

    /** Boot makes the other stack's decoder too. That one stays if the application has customized it. */
    private void removeBootsDecoder(Stack of, BeanDefinitionRegistry registry) {
        if (of.customizers.stream().flatMap(this::beansOf).allMatch(this::isBoots)) {
            bootsBeansOf(of.decoder).forEach(registry::removeBeanDefinition);
        }
        // Boot's introspector cannot be made where the client is given under our keys, and is rarely wanted.
        bootsBeansOf(of.introspector)
                .forEach(name -> registry.getBeanDefinition(name).setLazyInit(true));
    }

    private List<String> bootsBeansOf(String type) {
        return beansOf(type).filter(this::isBoots).toList();
    }

    private WhoDecodes choose(List<String> decoders, boolean bootCanDecode) {
        SettingsReader reader = SettingsReader.of(beans, environment);
        WhoDecodes ours = new WhoDecodes(true, "", "");
        List<String> theirs = decoders.stream().filter(name -> !isBoots(name)).toList();
        if (reader.isServer()) {
            theirs.forEach(name -> SettingsException.require(
                    beans.isTypeMatch(name, OpaqueTokenIntrospector.class),
                    "The bean " + name,
                    "would decode tokens, and the server always decodes for itself",
                    "Remove it, and declare each check of your own as an OAuth2TokenValidator<Jwt> bean."));
            return ours;
        }
        if (!theirs.isEmpty()) {
            return new WhoDecodes(false, "the bean " + theirs.get(0), "");
        }
        if (!reader.namesIssuer()) {
            boolean local = environment.matchesProfiles("local")
                    && reader.settings().local().enabled();
            return !decoders.isEmpty()
                    ? new WhoDecodes(false, "Spring Boot's bean " + decoders.get(0), "")
                    : local ? ours : new WhoDecodes(false, "", "");
        }
        try {
            Settings settings = SettingsReader.settingsOf(beans, environment);
            TrustSettings trust = reader.trust(settings);
            if (trust.issuers().get(0).publicKeyLocation() != null) {
                new Issuers(settings, trust, new IssuerClient(settings.http(), null), Clock.systemUTC()).close();
            }
            return ours;
        } catch (SettingsException e) {
            if (!e.isAboutSpringValue()
                    || !bootCanDecode
                    || WhoDecodes.decoderSettingIn(reader).isPresent()) {
                throw e;
            }
            return new WhoDecodes(false, "Spring Boot's decoder", e.getMessage() + " " + e.fix());
        }
    }

    /** As {@code @ConditionalOnMissingBean} searches: parent contexts too, and only beans that are injected by type. */
    private Stream<String> beansOf(String type) {
        ClassLoader loader = beans.getBeanClassLoader();
        return !ClassUtils.isPresent(type, loader)
                ? Stream.empty()
                : Stream.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                                beans, ClassUtils.resolveClassName(type, loader), true, false))
                        .filter(name -> !(beans.containsBeanDefinition(name)
                                && beans.getBeanDefinition(name) instanceof AbstractBeanDefinition definition
                                && !(definition.isAutowireCandidate() && definition.isDefaultCandidate())));
    }

    /** Whether Boot made the bean for a resource server, or as its default for any application. */
    private boolean isBoots(String name) {
        return beans.containsBeanDefinition(name)
                && beans.getBeanDefinition(name) instanceof AnnotatedBeanDefinition definition
                && definition.getFactoryMethodMetadata() != null
                && Stream.of(RESOURCE_SERVER, BOOT + "autoconfigure.")
                        .anyMatch(definition.getFactoryMethodMetadata().getDeclaringClassName()::startsWith);
    }
}
