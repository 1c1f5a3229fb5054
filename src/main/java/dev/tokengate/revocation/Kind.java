package dev.tokengate.revocation;

import dev.tokengate.text.Printable;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an entry's value is compared with. */
public enum Kind {
    /** One token, by its {@code jti}. */
    JTI,
    /** One token, by {@link TokenText#digest}. */
    DIGEST,
    /** A cut-off for {@code sub} or {@code uid}; an address also matches {@code email}. */
    SUBJECT,
    /** A cut-off for a client. */
    CLIENT;

    private static final Map<String, Kind> BY_CODE =
            Stream.of(values()).collect(Collectors.toMap(Kind::code, kind -> kind));

    private final String code = name().toLowerCase(Locale.ROOT);

    public String code() {
        return code;
    }

    boolean isCutOff() {
        return this == SUBJECT || this == CLIENT;
    }

    /** Addresses are compared without regard to case. Ids are not: two Okta ids may differ in case alone. */
    String normalize(String value) {
        return this == SUBJECT && value.indexOf('@') >= 0 ? value.toLowerCase(Locale.ROOT) : value;
    }

    static Optional<Kind> find(String code) {
        return Optional.ofNullable(BY_CODE.get(code));
    }

    public static Kind of(String code) {
        return find(code)
                .orElseThrow(() -> new IllegalArgumentException("the kind " + Printable.quote(code) + " is unknown"));
    }
}
