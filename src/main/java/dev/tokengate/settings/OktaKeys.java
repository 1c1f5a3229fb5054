package dev.tokengate.settings;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.env.Environment;

/** The keys of okta-spring-boot. Each counts just below our own spelling in the same source. */
final class OktaKeys {
    private static final Map<String, String> OURS = Map.of(
            "okta.oauth2.issuer", TrustSettings.MAIN_ISSUER + ".issuer-uri",
            "okta.oauth2.audience", TrustSettings.MAIN_ISSUER + ".audiences",
            "okta.oauth2.client-id", "tokengate.client.id",
            "okta.oauth2.client-secret", "tokengate.client.secret",
            "okta.oauth2.groups-claim", "tokengate.groups-claim");

    private static final ConfigurationPropertyName STORE = ConfigurationPropertyName.of("tokengate.revocation.store");

    private OktaKeys() {}

    static List<ConfigurationPropertySource> sourcesOf(Environment environment) {
        List<ConfigurationPropertySource> sources = new ArrayList<>();
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            MapConfigurationPropertySource renamed = new MapConfigurationPropertySource();
            OURS.forEach((theirs, ours) -> {
                ConfigurationProperty given = source.getConfigurationProperty(ConfigurationPropertyName.of(theirs));
                if (given != null && !given.getValue().toString().isBlank()) {
                    renamed.put(ours, given.getValue());
                }
            });
            // Left empty, the store is the default of the server, and not the library's none.
            ConfigurationProperty store = source.getConfigurationProperty(STORE);
            boolean blank = store != null && store.getValue().toString().isBlank();
            Collections.addAll(sources, blank ? source.filter(name -> !name.equals(STORE)) : source, renamed);
        }
        return sources;
    }
}
