package example.host;

import dev.tokengate.testing.TestServer;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.annotation.Configurations;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.util.ClassUtils;

/** Someone's application with Spring MVC and Spring Security and little else, so that it starts fast. */
public final class Host {
    private static final Pattern BOOTS =
            Pattern.compile("org\\.springframework\\.boot\\..*\\.(Aop|PropertyPlaceholder|TomcatServletWebServer"
                    + "|DispatcherServlet|WebMvc|ErrorMvc|HttpMessageConverters|Jackson|Security|UserDetailsService|ServletWebSecurity"
                    + "|SecurityFilter|OAuth2ResourceServer|OAuth2ResourceServerWebSecurity)AutoConfiguration");

    private static final Pattern BOOTS_REACTIVE =
            Pattern.compile("org\\.springframework\\.boot\\..*\\.(Aop|PropertyPlaceholder|NettyReactiveWebServer"
                    + "|HttpHandler|WebFlux|ErrorWebFlux|Codecs|Jackson|Ssl|Security|ReactiveUserDetailsService|ReactiveWebSecurity"
                    + "|(Reactive)?OAuth2ResourceServer|ReactiveOAuth2ResourceServerWebSecurity)AutoConfiguration");

    /** Netty's are shared by default, and would end with the first application that a test closes. */
    static class OwnEventLoops extends ReactorResourceFactory {
        OwnEventLoops() {
            setUseGlobalResources(false);
            setShutdownQuietPeriod(Duration.ZERO);
        }
    }

    private Host() {}

    /** @param classes those with {@code @AutoConfiguration} are a starter's, and are ordered among Boot's as Boot would */
    public static TestServer start(boolean withLibrary, List<Class<?>> classes, String... settings) {
        return start(BOOTS, withLibrary, classes, settings);
    }

    /** The same with WebFlux on Netty. */
    public static TestServer reactive(boolean withLibrary, List<Class<?>> classes, String... settings) {
        return start(
                BOOTS_REACTIVE,
                withLibrary,
                Stream.concat(classes.stream(), Stream.of(OwnEventLoops.class)).toList(),
                Stream.concat(
                                Stream.of(
                                        "--spring.main.web-application-type=reactive",
                                        "--server.max-http-request-header-size=64KB"),
                                Stream.of(settings))
                        .toArray(String[]::new));
    }

    private static TestServer start(Pattern boots, boolean withLibrary, List<Class<?>> classes, String... settings) {
        Stream<Class<?>> listed = ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> boots.matcher(name).matches() || (withLibrary && name.startsWith("dev.tokengate.")))
                .map(name -> ClassUtils.resolveClassName(name, null));
        Predicate<Class<?>> ofStarter = type -> type.isAnnotationPresent(AutoConfiguration.class);
        Class<?>[] automatic = Configurations.getClasses(AutoConfigurations.of(
                Stream.concat(listed, classes.stream().filter(ofStarter)).toArray(Class<?>[]::new)));
        return TestServer.of(
                Stream.concat(classes.stream().filter(ofStarter.negate()), Stream.of(automatic))
                        .toList(),
                settings);
    }
}
