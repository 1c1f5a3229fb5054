package dev.tokengate.deploy;

import dev.tokengate.testing.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;

/** The files under deploy/, and what all of them have to agree on. */
final class Samples {
    static final Path PROJECT = Path.of(System.getProperty("project.dir", ".")).toAbsolutePath();

    static final List<String> IDENTITY = List.of(
            "X-Auth-Subject", "X-Auth-User-Id", "X-Auth-Client", "X-Auth-Issuer", "X-Auth-Scopes", "X-Auth-Groups");

    /** Headers by which some backend lets a client change the method or the path. */
    static final List<String> OVERRIDES = List.of(
            "X-HTTP-Method-Override",
            "X-HTTP-Method",
            "X-Method-Override",
            "X-Original-Method",
            "X-Original-URL",
            "X-Original-URI",
            "X-Rewrite-URL",
            "X-Forwarded-Method",
            "X-Forwarded-Uri",
            "X-Forwarded-Prefix",
            "Forwarded");

    private Samples() {}

    static String text(String name) {
        try {
            return Files.readString(PROJECT.resolve("deploy").resolve(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The file's first document. */
    static JsonNode yaml(String name) {
        return Json.read(Json.write(new Yaml().loadAll(text(name)).iterator().next()));
    }

    /** The argument that makes a server read the file. */
    static String asSettings(String name) {
        return "--spring.config.additional-location="
                + PROJECT.resolve("deploy").resolve(name).toUri();
    }

    static List<String> strings(JsonNode list) {
        return list.valueStream().map(JsonNode::stringValue).toList();
    }
}
