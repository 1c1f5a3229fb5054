package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.StrictYaml;
import dev.tokengate.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.Resource;

/** Reads the server's .properties files as UTF-8 or UTF-16. Spring takes them for ISO-8859-1, and so garbles accents. */
final class PropertiesLoader implements PropertySourceLoader {
    @Override
    public String[] getFileExtensions() {
        return YamlLoader.IN_USE.get() ? new String[] {"properties"} : new String[0];
    }

    @Override
    public List<PropertySource<?>> load(String name, Resource resource) throws IOException {
        return load(name, resource, null);
    }

    @Override
    public List<PropertySource<?>> load(String name, Resource resource, @Nullable Charset encoding) throws IOException {
        String file = String.valueOf(resource.getFilename());
        try {
            String text = encoding != null ? resource.getContentAsString(encoding) : textOf(resource);
            for (String document : text.split("(?m)^[#!]---\\h*$", -1)) {
                requireEachItemOnce(file, document);
            }
            List<PropertySource<?>> documents =
                    new PropertiesPropertySourceLoader().load(name, StrictYaml.named(text, file), UTF_8);
            documents.forEach(document -> StrictYaml.requirePlainKeys(file, (EnumerablePropertySource<?>) document));
            return documents;
        } catch (IOException e) {
            throw new SettingsException(file, String.valueOf(e.getMessage()), "Save it as readable UTF-8 text.");
        } catch (IllegalArgumentException | IllegalStateException e) {
            throw new SettingsException(file, "has a \\u without four hex digits", "Write a backslash twice.");
        }
    }

    private static String textOf(Resource resource) throws IOException {
        try (InputStream in = resource.getInputStream()) {
            return TextFile.read(in);
        } catch (IOException e) {
            if (!(e.getCause() instanceof CharacterCodingException)) {
                throw e;
            }
            // The format's own encoding.
            return TextFile.read(new ByteArrayInputStream(
                    resource.getContentAsString(ISO_8859_1).getBytes(UTF_8)));
        }
    }

    private static void requireEachItemOnce(String file, String document) throws IOException {
        new Properties() {
            @Override
            public synchronized @Nullable Object put(Object key, Object value) {
                Object before = super.put(key, value);
                DotEnv.refuseRepeatedItem(file, key.toString(), before, value);
                return before;
            }
        }.load(new StringReader(document));
    }
}
