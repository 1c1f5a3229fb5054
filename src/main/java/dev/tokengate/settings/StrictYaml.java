package dev.tokengate.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Invisible;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Spring's YAML loader, reading through {@link TextFile} and naming a fault without quoting the file. */
public class StrictYaml extends YamlPropertySourceLoader {
    @Override
    public List<PropertySource<?>> load(String name, Resource resource) {
        String file = String.valueOf(resource.getFilename());
        String text = "";
        try (InputStream in = resource.getInputStream()) {
            text = TextFile.read(in);
            List<PropertySource<?>> documents = super.load(name, named(text, file));
            for (Node document : new Yaml(anyAliases()).composeAll(new StringReader(text))) {
                // Spring would load any other document as one property that nothing reads.
                if (!(document instanceof MappingNode) && !document.getTag().equals(Tag.NULL)) {
                    throw new SettingsException(
                            file,
                            "does not consist of keys and values" + invisibleCharacterIn(text),
                            "Start with a key, and write each as name: value, with a plain space after the colon.");
                }
                requireEachKeyOnce(file, "", document, new HashSet<>());
            }
            documents.forEach(document -> requirePlainKeys(file, (EnumerablePropertySource<?>) document));
            return documents;
        } catch (IOException e) {
            throw new SettingsException(file, String.valueOf(e.getMessage()), "Save it as readable UTF-8 text.");
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark();
            throw new SettingsException(
                    mark == null ? file : file + ", line " + (mark.getLine() + 1) + ",",
                    "is not valid YAML: " + Printable.escape(withoutValue(e.getProblem())) + invisibleCharacterIn(text),
                    "Indent with spaces, name each key once, and quote a value that starts with * ! { [ or holds \": \".");
        } catch (StackOverflowError e) {
            throw new SettingsException(file, "has an alias inside its own anchor", "Remove that alias.");
        } catch (YAMLException e) {
            throw new SettingsException(file, "is not valid YAML: " + e.getMessage(), "Remove control characters.");
        }
    }

    /** The text as a resource that keeps the file's name for messages. */
    public static Resource named(String text, String file) {
        return new ByteArrayResource(text.getBytes(UTF_8), file) {
            @Override
            public String getFilename() {
                return file;
            }
        };
    }

    private static LoaderOptions anyAliases() {
        LoaderOptions options = new LoaderOptions();
        options.setMaxAliasesForCollections(Integer.MAX_VALUE);
        return options;
    }

    /** To YAML, a.b and b under a are two keys. Spring makes them one, and would mix the items of two lists. */
    private static void requireEachKeyOnce(String file, String key, Node node, Set<String> seen) {
        if (node instanceof MappingNode mapping) {
            for (NodeTuple entry : mapping.getValue()) {
                if (entry.getKeyNode() instanceof ScalarNode name) {
                    requireEachKeyOnce(file, key + "." + name.getValue(), entry.getValueNode(), seen);
                }
            }
        } else if (node instanceof SequenceNode && !seen.add(key)) {
            throw new SettingsException(
                    file + ", line " + (node.getStartMark().getLine() + 1) + ",",
                    "gives the list " + Printable.quote(key.substring(1)) + " a second time",
                    "Join the two lists.");
        }
    }

    /** Text copied from a web page has no-break spaces. To YAML they are letters, and the key would go unread. */
    public static void requirePlainKeys(String file, EnumerablePropertySource<?> document) {
        for (String key : document.getPropertyNames()) {
            String invisible = Invisible.firstIn(key);
            if (invisible != null) {
                throw new SettingsException(
                        file,
                        "has the invisible character " + invisible + " in a key, after "
                                + Printable.quote(key.substring(0, Invisible.indexIn(key))),
                        "Type that line again with plain spaces.");
            }
        }
    }

    /** The parser's own message does not mention a no-break space, though it is often the cause. */
    private static String invisibleCharacterIn(String text) {
        List<String> lines = text.replace('\t', ' ').lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            String invisible = Invisible.firstIn(lines.get(i));
            if (invisible != null) {
                return "; line " + (i + 1) + " holds the invisible character " + invisible;
            }
        }
        return "";
    }

    /** An unquoted secret that starts with * or ! is read as an alias or a tag, and the parser repeats those. */
    private static String withoutValue(String problem) {
        return problem.replaceFirst("(?is)\\b(alias|tag)\\b.*", "$1");
    }
}
