package dev.tokengate.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** The first block of YAML under a heading of a page, by default docs/issuers.md. */
public record Recipe(String yaml) {
    public static Recipe under(String heading) throws IOException {
        return under("issuers.md", heading);
    }

    public static Recipe under(String file, String heading) throws IOException {
        String page = Files.readString(Path.of(System.getProperty("project.dir", "."), "docs", file));
        return new Recipe(Pattern.compile("(?s)# " + heading + "\\R(?:(?!\\n#).)*?```yaml\\R(.*?)```")
                .matcher(page)
                .results()
                .findFirst()
                .orElseThrow(() -> new AssertionError("No recipe for " + heading))
                .group(1));
    }

    /** Fails if the page no longer has the text, so that no test ends up calling the example's host. */
    public Recipe with(String written, String instead) {
        assertThat(yaml).contains(written);
        return new Recipe(yaml.replace(written, instead));
    }

    /** The argument that makes a server read it. */
    public String savedIn(Path folder) throws IOException {
        return "--spring.config.additional-location="
                + Files.writeString(folder.resolve("recipe.yml"), yaml).toUri();
    }
}
