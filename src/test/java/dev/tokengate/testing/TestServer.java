package dev.tokengate.testing;

import static org.awaitility.Awaitility.await;

import com.nimbusds.jwt.JWT;
import dev.tokengate.Tokengate;
import example.host.HostApplication;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigRegistry;
import org.springframework.core.env.StandardEnvironment;

/** The real application on a loopback port, inside the test's JVM, with a clock that the test can move. */
public final class TestServer implements AutoCloseable {
    public static final String JWT = "--spring.security.oauth2.resourceserver.jwt.";

    private final MutableClock clock = new MutableClock();
    private final ConfigurableApplicationContext context;

    private TestServer(Class<?> main, List<Class<?>> extraBeans, List<String> settings) {
        Map<String, String> arguments = new LinkedHashMap<>();
        List<String> defaults = List.of(
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.shutdown=immediate",
                "--tokengate.data-dir=data/" + UUID.randomUUID());
        Map<String, Object> variables = new LinkedHashMap<>();
        for (String setting :
                Stream.concat(defaults.stream(), settings.stream()).toList()) {
            String[] parts = setting.split("=", 2);
            if (setting.startsWith("--")) {
                arguments.put(parts[0], setting);
            } else {
                variables.put(parts[0], parts[1]);
            }
        }
        // A developer's own OKTA_OAUTH2_ISSUER must not send a test to a real org.
        StandardEnvironment environment = new StandardEnvironment() {
            @Override
            public Map<String, Object> getSystemEnvironment() {
                return variables;
            }
        };
        SpringApplication application = new SpringApplication(main);
        application.setEnvironment(environment);
        application.setRegisterShutdownHook(false);
        application.addInitializers(started -> {
            started.getBeanFactory().registerSingleton("tokengateClock", clock);
            extraBeans.forEach(type -> ((AnnotationConfigRegistry) started).register(type));
        });
        context = application.run(arguments.values().toArray(String[]::new));
    }

    /** @param settings such as {@code --tokengate.clock-skew=0s}, or variables such as {@code SECRET=...} */
    public static TestServer start(String... settings) {
        return new TestServer(Tokengate.class, List.of(), List.of(settings));
    }

    public static TestServer trusting(FakeOkta okta, String... settings) {
        return trusting(okta, List.of(), settings);
    }

    /** Test controllers are passed in, and live outside dev.tokengate so that scanning does not find them. */
    public static TestServer trusting(FakeOkta okta, List<Class<?>> controllers, String... settings) {
        return trusting(Tokengate.class, okta, controllers, settings);
    }

    /** Not the server, but someone's application that has the library. */
    public static TestServer application(FakeOkta okta, List<Class<?>> beans, String... settings) {
        return trusting(HostApplication.class, okta, beans, settings);
    }

    /** An application of these classes alone, in this order. It has no auto-configuration that is not among them. */
    public static TestServer of(List<Class<?>> classes, String... settings) {
        return new TestServer(Object.class, classes, List.of(settings));
    }

    private static TestServer trusting(Class<?> main, FakeOkta okta, List<Class<?>> beans, String... settings) {
        List<String> all = new ArrayList<>(List.of(JWT + "issuer-uri=" + okta.issuer()));
        all.addAll(List.of(settings));
        return new TestServer(main, beans, all);
    }

    public int port() {
        return ((WebServerApplicationContext) context).getWebServer().getPort();
    }

    public String url() {
        return "http://127.0.0.1:" + port();
    }

    public Http http() {
        return new Http(url());
    }

    public Http.Reply me(String token) {
        return http().get("/api/me", Http.bearer(token));
    }

    /** The status that a gateway gets when it asks about a GET of this path. */
    public int forwardAuth(String path, String token) {
        return http().get(
                        "/auth/forward",
                        "X-Forwarded-Method",
                        "GET",
                        "X-Forwarded-Uri",
                        path,
                        "Authorization",
                        "Bearer " + token)
                .status();
    }

    public int readiness() {
        return http().get("/actuator/health/readiness").status();
    }

    public TestServer awaitReady() {
        await().atMost(Duration.ofSeconds(60)).until(() -> readiness() == 200);
        return this;
    }

    public MutableClock clock() {
        return clock;
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    public List<String> dependentsOf(String bean) {
        return List.of(context.getBeanFactory().getDependentBeans(bean));
    }

    @Override
    public void close() {
        context.close();
    }
}
