package dev.tokengate.cli;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.client.IntrospectCommand;
import dev.tokengate.cli.client.RevokeCommand;
import dev.tokengate.cli.client.TokenCommand;
import dev.tokengate.cli.doctor.DoctorCommand;
import dev.tokengate.cli.keys.KeygenCommand;
import dev.tokengate.cli.keys.ProofCommand;
import dev.tokengate.cli.keys.SecretCommand;
import dev.tokengate.cli.keys.SignCommand;
import dev.tokengate.cli.revocations.RevocationsCommand;
import dev.tokengate.cli.routes.RoutesCommand;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.verify.DecodeCommand;
import dev.tokengate.cli.verify.VerifyCommand;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** Picks the command, and turns whatever goes wrong into a sentence and an exit code. */
@Command(
        name = "tokengate",
        scope = ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        sortOptions = false,
        abbreviateSynopsis = true,
        synopsisSubcommandLabel = "[COMMAND]",
        description = "Makes, gets, reads and verifies tokens. With no command, starts the server.",
        commandListHeading = "%nCommands:%n",
        footerHeading = "%nThe examples assume: alias tokengate='java -jar /path/to/tokengate.jar'%n%nExamples:%n",
        footer = {
            "  tokengate --spring.profiles.active=local",
            "  curl -H \"Authorization: Bearer $(tokengate sign)\" localhost:8080/api/me",
            "  tokengate token | tokengate verify",
            "",
            "Settings come from application.yml, .env, the environment and --name=value.",
            "Exit codes: 0 success, 1 refused, 2 usage or settings, 3 unreachable."
        })
public final class Cli {
    /** No option of a command has a dot in its name, and every setting has. */
    private static final Pattern SETTING = Pattern.compile("--[\\w-]++\\.[^=]++=.*", Pattern.DOTALL);

    private static final List<String> COMMANDS = List.of(
            "secret keygen sign decode verify token introspect revoke revocations proof routes doctor".split(" "));

    private Cli() {}

    /** Runs in this process's own shell, and gives the exit code. */
    public static int run(String[] args) {
        // Logback's default is standard output, which holds only the result. Commands report failures themselves.
        System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
        System.setProperty("slf4j.internal.verbosity", "ERROR");
        // Spring logs through Commons Logging, which would load Log4j's API only to reach that same silent logger.
        System.setProperty("org.apache.commons.logging.LogFactory", "org.apache.commons.logging.impl.LogFactoryImpl");
        System.setProperty("org.apache.commons.logging.Log", "org.apache.commons.logging.impl.NoOpLog");
        return run(Shell.ofProcess(), List.of(args));
    }

    static int run(Shell shell, List<String> args) {
        if (String.join("", args).contains("\uFFFD")) {
            return fail(shell, Failure.usage("This locale cannot pass on an argument's text.", "Set LC_ALL=C.UTF-8."));
        }
        List<String> settings = args.stream().filter(SETTING.asMatchPredicate()).toList();
        List<String> words =
                args.stream().filter(SETTING.asMatchPredicate().negate()).toList();
        CommandLine tool = new CommandLine(new Cli());
        tool.getCommandSpec().version(version());
        // picocli reads each command by reflection, which would be much of a short run. So it gets only the one named.
        boolean named = !words.isEmpty() && COMMANDS.contains(words.get(0));
        for (String name : named ? words.subList(0, 1) : COMMANDS) {
            tool.addSubcommand(((Subcommand) command(name)).runIn(shell, settings));
        }
        if (!named) {
            tool.addSubcommand(new CompletionCommand(tool)).addSubcommand(new CommandLine.HelpCommand());
        }
        int code = tool.setExpandAtFiles(false)
                .registerConverter(Path.class, name -> path(shell, name))
                .setOut(shell.out())
                .setErr(shell.err())
                .setColorScheme(CommandLine.Help.defaultColorScheme(shell.colour() ? Ansi.ON : Ansi.OFF))
                .setParameterExceptionHandler((mistake, given) -> fail(shell, usage(mistake)))
                .setExecutionExceptionHandler((thrown, command, parsed) -> fail(shell, Failure.of(thrown)))
                .execute(words.toArray(new String[0]));
        return shell.out().checkError() ? fail(shell, Failure.usage("Standard output cannot be written.")) : code;
    }

    /** With a narrower return type, or constructor references, the JVM would load every command's class. */
    private static Object command(String name) {
        return switch (name) {
            case "secret" -> new SecretCommand();
            case "keygen" -> new KeygenCommand();
            case "sign" -> new SignCommand();
            case "decode" -> new DecodeCommand();
            case "verify" -> new VerifyCommand();
            case "token" -> new TokenCommand();
            case "introspect" -> new IntrospectCommand();
            case "revoke" -> new RevokeCommand();
            case "revocations" -> new RevocationsCommand();
            case "proof" -> new ProofCommand();
            case "routes" -> new RoutesCommand();
            case "doctor" -> new DoctorCommand();
            default -> throw new IllegalArgumentException(name);
        };
    }

    private static String version() {
        return "tokengate " + requireNonNullElse(Cli.class.getPackage().getImplementationVersion(), "(not packaged)");
    }

    private static Path path(Shell shell, String name) {
        // Errors name files, so a key given in place of its file's name must stop here.
        if (name.isEmpty() || name.contains("-----BEGIN") || name.startsWith("{")) {
            throw new CommandLine.TypeConversionException("it takes the name of a file");
        }
        return shell.folder().resolve(name);
    }

    private static Failure usage(ParameterException mistake) {
        String help = "See `" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help`.";
        if (!(mistake instanceof UnmatchedArgumentException unmatched)
                || unmatched.getUnmatched().isEmpty()) {
            // picocli quotes the argument that it did not expect, which may be a pasted key.
            String message = String.valueOf(mistake.getMessage()).replaceFirst("(?s) but found '.*|\\n.*", "");
            return Failure.usage(message + ".", help);
        }
        // Only a name is repeated: a value may be a secret.
        String word = unmatched.getUnmatched().get(0).split("=", 2)[0];
        if (word.matches("--(client-)?secret")) {
            return Failure.secretInFlag(word);
        }
        if (word.matches("--[a-z]+(\\.[a-z0-9-]+){1,8}")) {
            return Failure.usage("A setting is written with an equals sign, as " + word + "=value.");
        }
        if (word.matches("--?[a-zA-Z][a-z-]{0,24}")) {
            return Failure.usage("There is no option " + word + ".", help);
        }
        if (mistake.getCommandLine().getParent() == null) {
            boolean plain = word.matches("[a-z-]{1,16}");
            return Failure.usage(plain ? "There is no command " + word + "." : "That is not a command.", help);
        }
        return Failure.usage("There is an argument too many; a value with spaces needs quotes.", help);
    }

    private static int fail(Shell shell, Failure failure) {
        shell.tell((failure.problem() + " " + failure.fix()).strip());
        return failure.exit().code();
    }
}
