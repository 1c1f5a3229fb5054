package dev.tokengate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.gateway.GatewaySettings.ClaimHeader;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Reason;
import jakarta.servlet.http.HttpServletResponse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Who the caller is, for the backend. All are always sent, so that none of a client's own copies survives. */
public final class IdentityHeaders {
    static final int MAX_BYTES = 32 * 1024;

    private static final List<String> NAMES = List.of(
            "X-Auth-Subject", "X-Auth-User-Id", "X-Auth-Client", "X-Auth-Issuer", "X-Auth-Scopes", "X-Auth-Groups");
    private static final String ABSENT = "-";
    private static final char NO_SEPARATOR = '%';
    private static final HexFormat PERCENT = HexFormat.of().withPrefix("%").withUpperCase();

    /** The headers for one caller. */
    public record Identity(List<String> names, List<String> values) {
        void writeTo(HttpServletResponse response) {
            for (int i = 0; i < names.size(); i++) {
                response.addHeader(names.get(i), values.get(i));
            }
        }
    }

    private final List<ClaimHeader> claimHeaders;
    private final List<String> names;

    IdentityHeaders(List<ClaimHeader> claimHeaders) {
        this.claimHeaders = claimHeaders;
        this.names = Stream.concat(NAMES.stream(), claimHeaders.stream().map(ClaimHeader::header))
                .toList();
    }

    Identity anonymous() {
        return new Identity(names, Collections.nCopies(names.size(), ABSENT));
    }

    /** @throws RefusedException above the limit: a shortened list would tell the backend something untrue */
    Identity of(Caller caller) {
        List<String> values = new ArrayList<>(names.size());
        Collections.addAll(
                values,
                single(caller.subject()),
                single(caller.userId()),
                single(caller.clientId()),
                single(caller.issuer()),
                joined(caller.scopes(), ' '),
                joined(caller.groups(), ','));
        for (ClaimHeader header : claimHeaders) {
            values.add(joined(new Claims(caller.claims()).values(header.claim()), ','));
        }
        int bytes = 0;
        for (String value : values) {
            bytes += value.length();
        }
        if (bytes > MAX_BYTES) {
            throw Reason.TOKEN_TOO_LARGE.exception(
                    "The caller's identity takes more than 32 KiB of headers.",
                    caller + " has " + caller.groups().size() + " groups. Filter the groups claim at the issuer.");
        }
        return new Identity(names, values);
    }

    private static String single(@Nullable String value) {
        return value == null || value.isEmpty() ? ABSENT : encoded(value, NO_SEPARATOR);
    }

    private static String joined(List<String> items, char separator) {
        StringJoiner all = new StringJoiner(String.valueOf(separator)).setEmptyValue(ABSENT);
        for (String item : items) {
            if (!item.isEmpty()) {
                all.add(encoded(item, separator));
            }
        }
        return all.toString();
    }

    private static String encoded(String item, char separator) {
        if (item.equals(ABSENT)) {
            return "%2D";
        }
        if (isPlain(item, separator)) {
            return item;
        }
        StringBuilder text = new StringBuilder(item.length());
        byte[] bytes = item.getBytes(UTF_8);
        for (int i = 0; i < bytes.length; i++) {
            byte b = bytes[i];
            // Whoever reads the header would trim a space at either end, and " admin" would become "admin".
            boolean trimmed = b == ' ' && (i == 0 || i == bytes.length - 1);
            if (b < ' ' || b > '~' || b == '%' || b == separator || trimmed) {
                PERCENT.formatHex(text, bytes, i, i + 1);
            } else {
                text.append((char) b);
            }
        }
        return text.toString();
    }

    private static boolean isPlain(String item, char separator) {
        for (int i = 0; i < item.length(); i++) {
            char c = item.charAt(i);
            if (c <= ' ' || c > '~' || c == '%' || c == separator) {
                return false;
            }
        }
        return true;
    }
}
