package dev.tokengate.cli.revocations;

import static dev.tokengate.cli.revocations.ServerApi.READ;
import static dev.tokengate.cli.revocations.ServerApi.WRITE;
import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.text.PrivateFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "revocations",
        description = "Reads and changes the denylist of a running server.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "  tokengate revocations add --subject alice@example.com --note 'lost laptop'",
            "  tokengate revocations list",
            "  tokengate revocations remove --subject alice@example.com",
            "  tokengate revocations export backup.jsonl --server https://auth.example.com"
        })
public final class RevocationsCommand extends Subcommand {
    /** The options that name what an entry revokes. */
    static final class EntryOptions {
        @Option(names = "--subject", paramLabel = "USER", description = "A user's sub, uid or email address.")
        private @Nullable String subject;

        @Option(names = "--client", paramLabel = "ID", description = "A client's id.")
        private @Nullable String client;

        @Option(names = "--jti", paramLabel = "ID", description = "One token's jti.")
        private @Nullable String jti;

        Map<String, String> byKind() {
            return OptionValues.present("subject", subject, "client", client, "jti", jti);
        }
    }

    @Command(
            description = "Revokes one token, or all that a user or a client holds now.",
            footer = "  tokengate revocations add --subject alice@example.com --for 24h")
    void add(
            @Mixin EntryOptions entry,
            @Option(names = "--token", paramLabel = "TOKEN", description = "One token; - for standard input.") @Nullable
                    String token,
            @Option(names = "--issuer", paramLabel = "URL", description = "Default: any issuer.") @Nullable
                    String issuer,
            @Option(names = "--note", paramLabel = "TEXT", description = "Why it is revoked.") @Nullable String note,
            @Option(names = "--for", paramLabel = "TIME", description = "How long the entry lasts, such as 24h.")
                    @Nullable
                    String life,
            @Mixin EntryPrinter printer,
            @Mixin ServerOptions server)
            throws IssuerException {
        Map<String, Object> body = new LinkedHashMap<>(entry.byKind());
        require(body.size() + (token == null ? 0 : 1) == 1, "Give exactly one of --subject, --client, --jti, --token.");
        if (token != null) {
            server.requireSeparateInput(token.equals("-"));
            body.put("token", TokenArgument.read(shell, token, TokenArgument.ACCESS));
        }
        body.putAll(OptionValues.present("issuer", issuer, "note", note));
        if (life != null) {
            // Read as seconds, "--for 24" would end a revocation long before its author meant it to.
            require(!life.matches("\\+?\\d+"), "--for needs a unit.", "Write it like 90s, 15m, 24h or 7d.");
            Instant end = shell.clock().instant().plus(OptionValues.duration("--for", life));
            body.put("expiresAt", end.toString());
        }
        printer.printOne(shell, server.connect(shell, setup(), WRITE).add(body));
    }

    @Command(description = "Shows the entries.", footer = "  tokengate revocations list --kind subject --json")
    void list(
            @Option(names = "--kind", paramLabel = "KIND", description = "subject, client, jti or digest.") @Nullable
                    String kind,
            @Option(names = "--value", paramLabel = "VALUE", description = "Only entries with this value.") @Nullable
                    String value,
            @Mixin EntryPrinter printer,
            @Mixin ServerOptions server)
            throws IssuerException {
        server.connect(shell, setup(), READ)
                .list(OptionValues.present("kind", kind, "value", value), page -> printer.print(shell, page));
        printer.finish(shell);
    }

    @Command(
            description = "Takes an entry off the list, so that its tokens work again.",
            footer = "  tokengate revocations remove --subject alice@example.com")
    void remove(
            @Parameters(paramLabel = "ID", arity = "0..1", description = "An entry's id, as list shows it.") @Nullable
                    String id,
            @Mixin EntryOptions entry,
            @Mixin ServerOptions server)
            throws IssuerException {
        Map<String, String> wanted = entry.byKind();
        boolean one = id == null ? wanted.size() == 1 : wanted.isEmpty() && id.matches("[\\w-]+");
        require(one, "Give exactly one of an entry's id, --subject, --client and --jti.");
        ServerApi api = server.connect(shell, setup(), id != null ? WRITE : READ + " " + WRITE);
        List<String> ids = new ArrayList<>(id != null ? List.of(id) : List.of());
        // A value has one entry for each issuer that it was revoked for.
        wanted.forEach((kind, value) -> api.list(
                Map.of("kind", kind, "value", value.strip()),
                page -> page.forEach(found -> ids.add(String.valueOf(found.get("id"))))));
        long removed = ids.stream().filter(api::remove).count();
        if (removed == 0) {
            throw Failure.refused("There is no such entry.", "`tokengate revocations list` shows them all.");
        }
        shell.print("Removed " + entries(removed) + ".");
    }

    @Command(
            description = "Writes the whole list as JSON Lines.",
            footer = "  tokengate revocations export backup.jsonl")
    void export(
            @Parameters(paramLabel = "FILE", arity = "0..1", description = "Default: standard output.") @Nullable
                    Path file,
            @Mixin ServerOptions server)
            throws IOException, IssuerException {
        ServerApi api = server.connect(shell, setup(), READ);
        if (file == null || file.endsWith("-")) {
            api.export(shell.out());
            return;
        }
        boolean regular = !Files.exists(file) || Files.isRegularFile(file);
        require(regular, file + " is no regular file.", "Leave it out to write to standard output.");
        AtomicLong count = new AtomicLong();
        try {
            // An older backup is replaced only by a complete one.
            PrivateFile.replace(file, draft -> {
                try (Writer out = Files.newBufferedWriter(draft)) {
                    count.set(api.export(out));
                }
            });
        } catch (IOException e) {
            throw Failure.cannotWrite(file, e);
        }
        shell.tell("Wrote " + entries(count.get()) + " to " + file + ".");
    }

    @Command(
            name = "import",
            description = "Merges an export into the list. It is safe to repeat.",
            footer = "  tokengate revocations import backup.jsonl")
    void importFile(
            @Parameters(paramLabel = "FILE", description = "An export; - for standard input.") Path file,
            @Mixin ServerOptions server)
            throws IOException, IssuerException {
        boolean piped = file.endsWith("-");
        server.requireSeparateInput(piped);
        boolean readable = piped || (Files.isReadable(file) && !Files.isDirectory(file));
        require(readable, "The file " + file + " does not exist, or cannot be read.");
        try (InputStream lines = new UploadProgress(
                shell, piped ? shell.in() : Files.newInputStream(file), piped ? 0 : Files.size(file))) {
            shell.print(
                    "Imported " + entries(server.connect(shell, setup(), WRITE).importLines(lines)) + ".");
        }
    }

    private static String entries(long count) {
        return count + (count == 1 ? " entry" : " entries");
    }
}
