package dev.tokengate.cli.verify;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Report;
import dev.tokengate.token.Report.Line;
import dev.tokengate.token.Report.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The server's Report, with what only the command line knows. It can add a failure, and never lift one. */
final class Verdict {
    private final Report original;
    private final List<Line> lines;
    private @Nullable Reason reason;

    Verdict(Report report) {
        this.original = report;
        this.lines = new ArrayList<>(report.checks());
        this.reason = report.reason();
    }

    Report report() {
        return new Report(
                reason == null, reason, original.header(), original.claims(), original.mapping(), List.copyOf(lines));
    }

    Claims claims() {
        return new Claims(requireNonNullElse(original.claims(), Map.of()));
    }

    boolean passed(String check) {
        return lines.stream().anyMatch(line -> line.name().equals(check) && line.result() == Result.PASSED);
    }

    void requireScopes(List<String> needed) {
        List<String> held =
                original.mapping() == null ? List.of() : original.mapping().scopes();
        List<String> missing =
                needed.stream().filter(scope -> !held.contains(scope)).toList();
        if (original.claims() == null) {
            lines.add(new Line("scope", Result.SKIPPED, "The token cannot be read.", null));
        } else if (missing.isEmpty()) {
            lines.add(new Line("scope", Result.PASSED, "The token has every scope asked for.", null));
        } else {
            fail(
                    Reason.SCOPE_MISSING,
                    "scope",
                    "The token lacks " + String.join(", ", missing) + ".",
                    "It has " + Printable.quote(held) + "." + claims().hintFor(missing));
        }
    }

    void requireProofKey(String thumbprint) {
        String bound = claims().proofKey();
        if (thumbprint.equals(bound)) {
            lines.add(new Line("dpop_key", Result.PASSED, "The token is bound to this key.", null));
        } else if (bound != null) {
            fail(
                    Reason.PROOF_INVALID,
                    "dpop_key",
                    "The token is bound to another key.",
                    "cnf.jkt is " + Printable.quote(bound) + "; this key's thumbprint is " + thumbprint + ".");
        }
    }

    /** The server lets any allowed client call, so another client than CLIENT_ID is worth a word but is no failure. */
    void compareClient(@Nullable String configured) {
        String client = original.mapping() == null ? null : original.mapping().client();
        if (configured != null && client != null && passed("client")) {
            addHint(
                    "client",
                    "The client is " + Printable.quote(client)
                            + (client.equals(configured) ? ", which is CLIENT_ID." : ", not CLIENT_ID."));
        }
    }

    /** With a key of the user's own, advice about the server's settings would mislead. */
    void speakOfOptions() {
        changeHint(
                "algorithm",
                hint -> hint.replaceFirst("]\\. (HS256 works|To accept) [^\"]*$", "].")
                        + " The algorithm comes from --alg or the kind of key, never from the token.");
        changeHint("audience", hint -> hint.replace(" OKTA_OAUTH2_AUDIENCE sets the audience.", ""));
        changeHint(
                "key",
                hint -> hint.endsWith(" bits.") ? hint + " --allow-weak-key checks the signature anyway." : hint);
    }

    void addHint(String check, String sentence) {
        lines.replaceAll(line -> line.name().equals(check)
                ? new Line(
                        check,
                        line.result(),
                        line.detail(),
                        line.hint() == null ? sentence : line.hint() + " " + sentence)
                : line);
    }

    private void changeHint(String check, UnaryOperator<String> change) {
        lines.replaceAll(line -> line.name().equals(check) && line.hint() != null
                ? new Line(check, line.result(), line.detail(), change.apply(line.hint()))
                : line);
    }

    private void fail(Reason why, String check, String detail, String hint) {
        reason = requireNonNullElse(reason, why);
        lines.add(new Line(check, Result.FAILED, detail, hint));
    }
}
