package dev.tokengate.cli.shell;

import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.text.Pasted;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import java.text.ParseException;
import java.util.Arrays;
import java.util.regex.Pattern;

/** Frees a token from what copying and pasting puts around it. */
public final class TokenText {
    public static final String ACCESS = "access_token";
    public static final String REFRESH = "refresh_token";

    private static final Pattern WHOLE_JWT = Pattern.compile("eyJ[\\w-]*+\\.[\\w-]++\\.[\\w-]*+");

    private TokenText() {}

    /** @param member which token to take out of a token endpoint's reply */
    public static String clean(String pasted, String member) {
        String text = Pasted.visible(pasted);
        if (text.startsWith("{")) {
            text = fromReply(text, member);
        }
        text = Pasted.unwrapped(text);
        if (Arrays.stream(text.split("\\s+"))
                        .filter(WHOLE_JWT.asMatchPredicate())
                        .count()
                > 1) {
            throw Failure.usage("There are several tokens.", "Give one at a time.");
        }
        String token = text.replaceAll("\\s", "");
        if (token.isEmpty()) {
            throw Failure.usage(
                    "The token is empty.", "Did the command that should give it fail, or is its variable unset?");
        }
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
}
