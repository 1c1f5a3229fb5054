package dev.tokengate.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.access.Requires;
import dev.tokengate.lint.LintConfiguration;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.aop.AopAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.stereotype.Controller;
import org.springframework.web.HttpRequestHandler;
import org.springframework.web.bind.annotation.GetMapping;

/** Rules in places where neither a bean's declared type nor its proxy shows them. */
class HiddenRulesTest {
    private static final String ISSUER = "okta.oauth2.issuer=http://127.0.0.1:1/oauth2/default";

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    AopAutoConfiguration.class, TokengateAutoConfiguration.class, LintConfiguration.class))
            .withPropertyValues(ISSUER);

    static final class Sealed implements Runnable {
        @Override
        @Requires("a")
        public void run() {}
    }

    static class MadeLater {
        @Bean
        @Lazy
        Runnable lazy() {
            return new Sealed();
        }

        @Bean
        @Scope("prototype")
        Runnable prototype() {
            return new Sealed();
        }

        @Bean
        FactoryBean<Runnable> product() {
            return new FactoryBean<>() {
                @Override
                public Runnable getObject() {
                    return new Sealed();
                }

                @Override
                public Class<?> getObjectType() {
                    return Runnable.class;
                }
            };
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"lazy", "prototype", "product"})
    void aBeanThatIsMadeLaterIsRefusedThen(String name) {
        runner.withBean(MadeLater.class)
                .run(context -> assertThatThrownBy(() -> context.getBean(name)).hasStackTraceContaining("Sealed#run"));
    }

    interface Vault {
        @Requires("a")
        void inner();

        default void guarded() {
            inner();
        }
    }

    interface Safe extends Vault {}

    static class ByDefaultMethod implements Safe {
        @Override
        public void inner() {}
    }

    static class AsArgument {
        @Lazy
        @Autowired
        private AsArgument self;

        public void guarded() {
            self.store(inner());
        }

        public void store(String value) {}

        @Requires("a")
        public String inner() {
            return "";
        }
    }

    static class AfterAField {
        private AfterAField next;

        public void guarded() {
            if (next == null) {
                inner(next);
            }
        }

        @Requires("a")
        public void inner(AfterAField other) {}
    }

    static class AskingForLess {
        @Requires(anyScope = {"a", "b"})
        public void guarded() {
            inner();
        }

        @Requires("a")
        public void inner() {}
    }

    static final class WithoutARoute {
        @GetMapping("/nowhere")
        @Requires("a")
        public void guarded() {}
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                ByDefaultMethod.class,
                AsArgument.class,
                AfterAField.class,
                AskingForLess.class,
                WithoutARoute.class
            })
    void aRuleThatWouldBeSkippedFailsStartup(Class<?> bean) {
        runner.withBean(bean)
                .run(context ->
                        assertThat(context).getFailure().hasStackTraceContaining(bean.getSimpleName() + "#guarded"));
    }

    static class AskingForMore {
        @Lazy
        @Autowired
        private AskingForMore self;

        private int calls;

        @Requires(
                value = {"a", "b"},
                anyGroup = "Admins")
        public void outer() {
            one();
            either();
            anyone();
        }

        public void throughTheProxy() {
            calls = count();
            List.of(1).forEach(item -> count());
            self.with(calls);
        }

        int count() {
            return calls;
        }

        @Requires("a")
        public void one() {}

        @Requires("a")
        public void with(int number) {}

        @Requires(
                anyScope = {"b", "c"},
                anyGroup = {"Admins", "Staff"})
        public void either() {}

        @Requires
        public void anyone() {}
    }

    @Test
    void aCallerThatAsksForAsMuchMayCallOnThis() {
        runner.withBean(AskingForMore.class)
                .run(context -> assertThatThrownBy(context.getBean(AskingForMore.class)::throughTheProxy)
                        .isInstanceOf(AuthorizationDeniedException.class));
    }

    @Controller
    @Requires("a")
    static class ByBeanName implements HttpRequestHandler {
        @Override
        public void handleRequest(HttpServletRequest request, HttpServletResponse response) {}
    }

    @Test
    void aControllerWithoutMappingsIsGuardedLikeAnyBean() {
        runner.withBean(ByBeanName.class)
                .run(context -> assertThatThrownBy(
                                () -> context.getBean(ByBeanName.class).handleRequest(null, null))
                        .isInstanceOf(AuthorizationDeniedException.class));
    }
}
