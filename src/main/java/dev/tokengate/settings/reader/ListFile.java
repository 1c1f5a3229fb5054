package dev.tokengate.settings.reader;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.StrictYaml;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.FileSystemResource;

/** A YAML file whose one top key holds a list of records, read as strictly as the settings are. */
public final class ListFile {
    private ListFile() {}

    /** A missing or empty file is an error; no items are written {@code []}. */
    public static <T> List<T> read(Path file, String key, Class<T> item, ConfigurableEnvironment environment) {
        String fileName = file.toString();
        require(Files.isRegularFile(file), fileName, "does not exist, or is not a file", "Correct the path.");
        List<PropertySource<?>> documents = new StrictYaml().load(fileName, new FileSystemResource(file));
        require(
                documents.size() == 1,
                fileName,
                "is empty, or holds several documents",
                "Give it the one top key " + key + ".");
        Schema schema = Schema.listOf(item);
        BindingNode list = new BindingNode(key, schema, new PropertyText(environment));
        for (String name : ((EnumerablePropertySource<?>) documents.get(0)).getPropertyNames()) {
            SourceProperty property = new SourceProperty(name, documents.get(0), 0, false);
            PropertyName rest = property.key().after(key);
            List<String> path = rest == null ? null : schema.pathOf(rest);
            if (path == null) {
                throw UnknownKeys.error(property, property.key(), schema.settingsUnder(key));
            }
            list.add(path, property);
        }
        return ((List<?>) requireNonNull(list.bind())).stream().map(item::cast).toList();
    }
}
