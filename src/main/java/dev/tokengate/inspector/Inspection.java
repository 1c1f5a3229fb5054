package dev.tokengate.inspector;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.token.Claims;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Report;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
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

    static Inspection of(Report report, Presentation presentation, boolean tidied, Instant now) {
        Claims claims = new Claims(requireNonNullElse(report.claims(), Map.of()));
        Map<String, Object> header = requireNonNullElse(report.header(), Map.of());
        return new Inspection(
                Result.of(report, presentation),
                tidied,
                isAuthentic(report),
                claims.certificateThumbprint() != null,
                report.checks(),
                header.keySet().stream()
                        .map(name -> new Member(name, json(header.get(name)), Glossary.ofHeader(name), null))
                        .toList(),
                claims.all().keySet().stream()
                        .map(name -> new Member(
                                name,
                                json(claims.all().get(name)),
                                Glossary.ofClaim(name, report.mapping()),
                                Glossary.TIMES.contains(name) ? millis(claims.time(name)) : null))
                        .toList(),
                lifeOf(claims, now));
    }

    private static boolean isAuthentic(Report report) {
        return report.checks().stream()
                .anyMatch(line -> line.result() == Report.Result.PASSED
                        && List.of("signature", "introspection").contains(line.name()));
    }

    private static @Nullable Life lifeOf(Claims claims, Instant now) {
        Instant end = claims.time("exp");
        Instant start = Stream.of("iat", "nbf")
                .map(claims::time)
                .filter(Objects::nonNull)
                .max(Comparator.naturalOrder())
                .orElse(null);
        return end == null ? null : new Life(millis(start), end.toEpochMilli(), now.toEpochMilli());
    }

    private static @Nullable Long millis(@Nullable Instant time) {
        return time == null ? null : time.toEpochMilli();
    }

    private static String json(@Nullable Object value) {
        return JsonMapper.shared().writeValueAsString(value);
    }

    @Override
    public String toString() {
        return "Inspection[" + result.outcome() + ", claims hidden]";
    }
}
