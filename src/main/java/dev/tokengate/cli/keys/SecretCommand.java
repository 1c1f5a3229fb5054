package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.server.DotEnv;
import dev.tokengate.settings.SecretFile;
import dev.tokengate.text.PrivateFile;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "secret",
        description = "Makes a secret for the profile local: 32 random bytes, as hex.",
        footer = {"  tokengate secret", "  tokengate secret --write"})
public final class SecretCommand extends Subcommand implements Runnable {
    private static final String NAME = "SECRET";

    @Option(names = "--write", description = "Put it into .env as SECRET instead of printing it.")
    private boolean write;

    @Option(names = "--force", description = "Replace a SECRET that .env already has.")
    private boolean force;

    @Override
    public void run() {
        if (!write) {
            shell.print(LocalIssuer.newSecret());
            return;
        }
        Path file = shell.folder().resolve(DotEnv.FILE);
        require(!Files.isDirectory(file), file + " is a folder.", "Set SECRET in the environment instead.");
        Map<String, String> present = DotEnv.read(file);
        require(
                present.getOrDefault(NAME + SecretFile.SUFFIX, "").isBlank(),
                file + " takes its SECRET from SECRET_FILE.",
                "Remove that line, or put the output of `secret` into that file.");
        require(
                force || present.getOrDefault(NAME, "").isBlank(),
                file + " already has a SECRET.",
                "--force replaces it, which ends every token signed with it.");
        try {
            PrivateFile.replace(file, withSecret(file));
        } catch (IOException e) {
            throw Failure.cannotWrite(file, e);
        }
        shell.tell("Wrote SECRET to " + file + ". A running server needs a restart to use it.");
        if (!shell.variables().getOrDefault(NAME, "").isBlank()) {
            shell.tell("The environment also has a SECRET, and that one wins.");
        }
    }

    private static String withSecret(Path file) throws IOException {
        boolean exists = Files.exists(file);
        List<String> lines =
                new ArrayList<>(exists ? TextFile.read(file).lines().toList() : List.of());
        String secret = NAME + "=" + LocalIssuer.newSecret();
        if (lines.stream().map(DotEnv::nameOn).noneMatch(NAME::equals)) {
            lines.add(secret);
        }
        // What stands before the name is kept, since it may be "export".
        lines.replaceAll(
                line -> NAME.equals(DotEnv.nameOn(line)) ? line.substring(0, line.indexOf(NAME)) + secret : line);
        String ending = exists && Files.readString(file, ISO_8859_1).contains("\r\n") ? "\r\n" : "\n";
        return String.join(ending, lines) + ending;
    }
}
