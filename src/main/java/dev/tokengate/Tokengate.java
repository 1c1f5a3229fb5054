package dev.tokengate;

import dev.tokengate.cli.Cli;
import dev.tokengate.server.ClassPreloader;
import dev.tokengate.server.NativeCrypto;
import dev.tokengate.server.Server;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.WhenSet;
import java.util.Arrays;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationExcludeFilter;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.TypeExcludeFilter;
import org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.FilterType;

/**
 * Starts the server, or the command line tool when any argument is not a setting. It stands above every package, so
 * that Spring finds a fork's own beans and its tests find this class.
 */
@SpringBootConfiguration(proxyBeanMethods = false)
@EnableAutoConfiguration(exclude = ErrorMvcAutoConfiguration.class)
@ComponentScan(
        excludeFilters = {
            @ComponentScan.Filter(WhenSet.class),
            @ComponentScan.Filter(
                    type = FilterType.CUSTOM,
                    classes = {TypeExcludeFilter.class, AutoConfigurationExcludeFilter.class})
        })
@Server
public final class Tokengate {
    private static final int EXIT_BAD_SETTINGS = 2;

    private Tokengate() {}

    public static void main(String[] args) {
        if (Arrays.stream(args).allMatch(argument -> argument.startsWith("--") && argument.contains("="))) {
            serve(args);
        } else {
            System.exit(Cli.run(args));
        }
    }

    private static void serve(String[] args) {
        ClassPreloader.begin();
        NativeCrypto.installIfPacked();
        // Java 17 keeps an idle connection for 20 minutes, long after a NAT has forgotten it. Later ones do this.
        System.getProperties().putIfAbsent("jdk.httpclient.keepalive.timeout", "30");
        try {
            SpringApplication.run(Tokengate.class, args);
        } catch (RuntimeException failure) {
            if (SettingsException.within(failure) == null) {
                throw failure;
            }
            // The failure analyzer has already said what is wrong.
            System.exit(EXIT_BAD_SETTINGS);
        }
    }
}
