package dev.tokengate.cli.shell;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.gateway.RuleSet;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.server.DotEnv;
import dev.tokengate.server.ServerEnvironment;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.IssuerTemplate;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.support.SpringApplicationJsonEnvironmentPostProcessor;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.StandardEnvironment;

/** The settings that a server started here would have. */
public final class Setup {
    private final Shell shell;
    private final ConfigurableEnvironment environment;
    private final SettingsReader reader;
    private final Settings settings;
    private @Nullable TrustSettings trust;
    private @Nullable IssuerClient http;

    /** @param arguments of the form {@code --name=value} */
    public Setup(Shell shell, List<String> arguments) {
        this.shell = shell;
        this.environment = load(shell, arguments);
        this.reader = new SettingsReader(environment);
        this.settings = reader.settings();
    }

    public Clock clock() {
        return shell.clock();
    }

    public Settings settings() {
        return settings;
    }

    public ConfigurableEnvironment environment() {
        return environment;
    }

    /** Read on first use, since a command with a key of its own works whatever the issuer is set to. */
    public TrustSettings trust() {
        if (trust == null) {
            trust = reader.trust(settings);
        }
        return trust;
    }

    /** The gateway rules, from the settings or their file. */
    public RuleSet routes() {
        return RuleSet.of(settings, environment, shell.folder());
    }

    public IssuerClient http() {
        if (http == null) {
            http = new IssuerClient(settings.http(), settings.http().sslBundle() == null ? null : trust().sslBundle());
        }
        return http;
    }

    /** The values of --scope, or else of the variable SCOPE, which only the command line reads. */
    public List<String> scopes(List<String> option) {
        return OptionValues.scopes(option.isEmpty() ? List.of(environment.getProperty("SCOPE", "")) : option);
    }

    /** @param named the value of --issuer, or null for the main issuer */
    public IssuerSettings issuer(@Nullable String named) {
        for (IssuerSettings issuer : trust().issuers()) {
            if (named == null || issuer.issuerUri().equals(named)) {
                return issuer;
            }
        }
        require(
                named != null,
                "No issuer is set.",
                "Set ISSUER in .env or give --issuer, such as https://example.okta.com/oauth2/default.");
        for (IssuerSettings template : trust().issuers()) {
            String tenant = IssuerTemplate.tenantOf(template, named);
            if (tenant != null) {
                return template.forTenant(tenant);
            }
        }
        url("--issuer", named);
        return IssuerSettings.of(named, trust().audiences());
    }

    /** The value of an option that names something to call. */
    public URI url(String option, String value) {
        try {
            URI url = new URI(value);
            require(
                    settings.http().permits(url),
                    option + " is not an https URL.",
                    "Plain http needs loopback, or tokengate.http.allow-insecure=true.");
            return url;
        } catch (URISyntaxException e) {
            throw Failure.usage(option + " is not a URL.", "Write it in full, with your own host and no spaces.");
        }
    }

    private static ConfigurableEnvironment load(Shell shell, List<String> arguments) {
        for (String argument : arguments) {
            String name = argument.substring(0, argument.indexOf('='));
            if (name.matches("(?i).*(secret|password)")) {
                throw Failure.secretInFlag(name);
            }
        }
        Map<String, Object> variables = Map.copyOf(shell.variables());
        StandardEnvironment environment = new StandardEnvironment() {
            @Override
            public Map<String, Object> getSystemEnvironment() {
                return variables;
            }
        };
        environment
                .getPropertySources()
                .addFirst(new SimpleCommandLinePropertySource(arguments.toArray(String[]::new)));
        ConfigurationPropertySources.attach(environment);
        try {
            if (environment.containsProperty("spring.application.json")) {
                new SpringApplicationJsonEnvironmentPostProcessor()
                        .postProcessEnvironment(environment, new SpringApplication());
            }
            ServerEnvironment.prepare(environment, shell.folder().resolve(DotEnv.FILE));
            ConfigDataEnvironmentPostProcessor.applyTo(environment);
        } catch (RuntimeException e) {
            if (SettingsException.within(e) != null) {
                throw e;
            }
            // Later lines may quote the file.
            String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
            throw Failure.usage("The settings cannot be read: " + cause + ".");
        }
        return environment;
    }
}
