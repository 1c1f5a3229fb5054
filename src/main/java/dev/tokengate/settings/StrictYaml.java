package dev.tokengate.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;

/** Spring's YAML loader, reading through {@link TextFile} and naming a fault without quoting the file. */
public class StrictYaml extends YamlPropertySourceLoader {
    private static final Pattern INVISIBLE = Pattern.compile("[\\h\\p{Cf}&&[^ ]]");

    @Override
    public List<PropertySource<?>> load(String name, Resource resource) {
        String file = String.valueOf(resource.getFilename());
        try (InputStream in = resource.getInputStream()) {
            List<PropertySource<?>> documents =
                    super.load(name, new ByteArrayResource(TextFile.read(in).getBytes(UTF_8), file));
            documents.forEach(document -> requirePlainKeys(file, (EnumerablePropertySource<?>) document));
            return documents;
        } catch (IOException e) {
            throw new SettingsException(file, String.valueOf(e.getMessage()), "Save it as readable UTF-8 text.");
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark();
            throw new SettingsException(
                    mark == null ? file : file + ", line " + (mark.getLine() + 1) + ",",
                    "is not valid YAML: " + Printable.escape(withoutValue(e.getProblem())),
                    "Indent with spaces, name each key once, and quote a value that starts with * ! { [ or holds \": \".");
        } catch (YAMLException e) {
            throw new SettingsException(file, "is not valid YAML: " + e.getMessage(), "Remove control characters.");
        }
    }

    /** Text copied from a web page has no-break spaces. To YAML they are letters, and the key would go unread. */
    private static void requirePlainKeys(String file, EnumerablePropertySource<?> document) {
        for (String key : document.getPropertyNames()) {
            Matcher invisible = INVISIBLE.matcher(key);
            if (invisible.find()) {
                throw new SettingsException(
                        file,
                        "has a no-break space or an invisible character in a key, after "
                                + Printable.quote(key.substring(0, invisible.start())),
                        "Type that line again with plain spaces.");
            }
        }
    }

    /** An unquoted secret that starts with * or ! is read as an alias or a tag, and the parser repeats those. */
    private static String withoutValue(String problem) {
        return problem.replaceFirst("(?is)\\b(alias|tag)\\b.*", "$1");
    }
}
