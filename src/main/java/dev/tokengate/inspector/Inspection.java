package dev.tokengate.inspector;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.token.Claims;
import dev.tokengate.token.Report;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * A {@link Report}, laid out for the page.
 *
 * @param tidied whether something around the token was left out
 * @param authentic whether the claims are known to come from a trusted issuer
 * @param life null when the token does not say when it ends
 */
record Inspection(
        Result result,
        boolean tidied,
        boolean authentic,
        boolean boundToCertificate,
        List<Report.Line> checks,
        List<Member> header,
        List<Member> claims,
        @Nullable Life life) {

    /** @param json as text, since JavaScript would round a long number */
    record Member(
            String name,
            String json,
            @Nullable String meaning,
            @Nullable Long time) {}

    /** In milliseconds since 1970, by the server's clock. */
    record Life(@Nullable Long start, long end, long now) {}

    static Inspection of(Report report, boolean needsProof, boolean tidied, long now) {
        Claims claims = new Claims(requireNonNullElse(report.claims(), Map.of()));
        Long issued = millis(claims, "iat");
        Long notBefore = millis(claims, "nbf");
        Long start = issued == null || (notBefore != null && notBefore > issued) ? notBefore : issued;
        Long end = millis(claims, "exp");
        return new Inspection(
                Result.of(report, needsProof),
                tidied,
                report.checks().stream().anyMatch(Inspection::authenticates),
                claims.certificateThumbprint() != null,
                report.checks(),
                members(new Claims(requireNonNullElse(report.header(), Map.of())), Glossary.HEADER::get),
                members(claims, name -> Glossary.ofClaim(name, report.mapping())),
                end == null ? null : new Life(start, end, now));
    }

    private static boolean authenticates(Report.Line check) {
        return check.result() == Report.Result.PASSED
                && List.of("signature", "introspection").contains(check.name());
    }

    private static List<Member> members(Claims object, Function<String, @Nullable String> meanings) {
        List<Member> members = new ArrayList<>();
        object.all().forEach((name, value) -> {
            Long time = Glossary.TIMES.contains(name) ? millis(object, name) : null;
            members.add(new Member(name, JsonMapper.shared().writeValueAsString(value), meanings.apply(name), time));
        });
        return members;
    }

    private static @Nullable Long millis(Claims claims, String name) {
        Instant time = claims.time(name);
        return time == null ? null : time.toEpochMilli();
    }

    @Override
    public String toString() {
        return "Inspection[" + result.outcome() + ", claims hidden]";
    }
}
