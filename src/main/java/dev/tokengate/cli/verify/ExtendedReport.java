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
import org.jspecify.annotations.Nullable;

/** The server's Report, with the checks and hints that only {@code verify} has. It can add a failure, but not remove one. */
final class ExtendedReport {
    private final Report original;
    private final List<Line> lines;
    private @Nullable Reason reason;

    ExtendedReport(Report report) {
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

    /** The server lets any allowed client call, so a client other than CLIENT_ID is mentioned but does not fail. */
    void compareClient(@Nullable String configured) {
        String client = original.mapping() == null ? null : original.mapping().client();
        if (configured != null && client != null) {
            addHint(
                    "client",
                    Result.PASSED,
                    "The client is " + Printable.quote(client)
                            + (client.equals(configured) ? ", which is CLIENT_ID." : ", not CLIENT_ID."));
        }
    }

    /** Adds a sentence to the hint of this check, if it has that result. */
    void addHint(String check, Result result, String sentence) {
        lines.replaceAll(line -> line.name().equals(check) && line.result() == result
                ? new Line(check, result, line.detail(), line.hint() == null ? sentence : line.hint() + " " + sentence)
                : line);
    }

    private void fail(Reason why, String check, String detail, String hint) {
        reason = requireNonNullElse(reason, why);
        lines.add(new Line(check, Result.FAILED, detail, hint));
    }
}
