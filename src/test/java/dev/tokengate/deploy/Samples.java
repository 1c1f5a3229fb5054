package dev.tokengate.deploy;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.TestServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;

/** The files under deploy/, and what all of them have to agree on. */
final class Samples {
    static final Path PROJECT = Path.of(System.getProperty("project.dir", ".")).toAbsolutePath();

    static final List<String> IDENTITY = List.of(
            "X-Auth-Subject", "X-Auth-User-Id", "X-Auth-Client", "X-Auth-Issuer", "X-Auth-Scopes", "X-Auth-Groups");

    /** The claim header that every sample carries. */
    static final String EMAIL = "X-Auth-Email";

    /** Where the samples put the client's certificate. Traefik has no other name for it. */
    static final String CERTIFICATE = "X-Forwarded-Tls-Client-Cert";

    /** Headers by which some backend lets a client change the method, the path or its certificate. */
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
            "Forwarded",
            CERTIFICATE);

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
        return documents(name).get(0);
    }

    static List<JsonNode> documents(String name) {
        List<JsonNode> documents = new ArrayList<>();
        new Yaml().loadAll(text(name)).forEach(document -> documents.add(Json.read(Json.write(document))));
        return documents;
    }

    /** A ready server with the settings and rules of deploy/config. */
    static TestServer server(FakeOkta okta, String... more) {
        Stream<String> sample = Stream.of(
                asSettings("config/application.yml"),
                "--tokengate.routes-file=" + PROJECT.resolve("deploy/config/routes.yml"));
        return TestServer.trusting(okta, Stream.concat(sample, Stream.of(more)).toArray(String[]::new))
                .awaitReady();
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
