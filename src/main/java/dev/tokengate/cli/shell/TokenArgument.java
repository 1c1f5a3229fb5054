package dev.tokengate.cli.shell;

import static dev.tokengate.cli.shell.Failure.require;

import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.key.KeyFile;
import dev.tokengate.text.Pasted;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.UnverifiedToken;
import java.io.IOException;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The token that a command works on, from its arguments or from standard input. */
public final class TokenArgument {
    public static final String ACCESS = "access_token";
    public static final String REFRESH = "refresh_token";

    private static final Pattern WHOLE_JWT = Pattern.compile("eyJ[\\w-]*+\\.[\\w-]++\\.[\\w-]*+");

    // Several, because an unquoted "Bearer eyJ..." or a wrapped token reaches us as several words.
    @Parameters(
            paramLabel = "TOKEN",
            arity = "0..*",
            description = "The token, or a token endpoint's JSON reply. Default: standard input.")
    private List<String> words = new ArrayList<>();

    @Option(names = "--decryption-key", paramLabel = "FILE", description = "For an encrypted token. May be repeated.")
    private List<Path> decryptionKeys = new ArrayList<>();

    /** The token inside an encrypted one, if there is a key for it. Any other stays as it is. */
    public String decrypt(String token) {
        List<RSAKey> keys = new ArrayList<>();
        decryptionKeys.forEach(file -> keys.addAll(InputFile.read(file, KeyFile::decryptionKeys)));
        return Decryption.unwrap(token, keys);
    }

    /** @param member which token to take out of a JSON reply */
    public String read(Shell shell, String member) {
        return read(shell, words.isEmpty() ? "-" : String.join(" ", words), member);
    }

    public static String read(Shell shell, String argument, String member) {
        if (!argument.equals("-")) {
            return clean(argument, member);
        }
        require(!shell.interactive(), "No token was given.", "Pass it as an argument, or pipe it in.");
        try {
            return clean(TextFile.read(shell.in()), member);
        } catch (IOException e) {
            throw Failure.usage("Standard input " + e.getMessage() + ".");
        }
    }

    /** Frees a token from what copying and pasting put around it. */
    public static String clean(String pasted, String member) {
        String visible = Pasted.visible(pasted);
        String text = Pasted.unwrapped(visible.startsWith("{") ? fromReply(visible, member) : visible);
        long tokens = Arrays.stream(text.split("\\s+"))
                .filter(WHOLE_JWT.asMatchPredicate())
                .count();
        require(tokens <= 1, "There are several tokens.", "Give one at a time.");
        String token = text.replaceAll("\\s", "");
        require(!token.isEmpty(), "The token is empty.", "Did the command for it fail, or is its variable unset?");
        return token;
    }

    private static String fromReply(String text, String member) {
        Claims reply;
        try {
            // A terminal may have wrapped the reply in the middle of a string.
            reply = new Claims(JSONObjectUtils.parse(text.replaceAll("\\R", "")));
        } catch (ParseException e) {
            throw Failure.refused("The input starts like JSON, but is neither a JSON object nor a token.", "");
        }
        String token = reply.text(member);
        if (token != null) {
            return token;
        }
        String error = reply.text("error", "errorCode");
        throw Failure.refused(
                "The JSON has no " + member + ".",
                error == null ? "" : "It is the error reply " + Printable.quote(error) + ".");
    }

    /** The token as it reads, unchecked. Empty for one that is opaque or malformed. */
    public static Optional<UnverifiedToken> asJwt(String token) {
        try {
            return Optional.of(UnverifiedToken.parse(token));
        } catch (RefusedException unreadable) {
            return Optional.empty();
        }
    }
}
