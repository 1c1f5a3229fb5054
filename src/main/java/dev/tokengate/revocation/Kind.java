package dev.tokengate.revocation;

import java.util.Locale;

/** What an entry's value is compared with. */
public enum Kind {
    /** One token, by its {@code jti}. */
    JTI,
    /** One token, by {@link TokenIdentity#digest}. */
    DIGEST,
    /** A cut-off for {@code sub} or {@code uid}; an address also matches {@code email}. */
    SUBJECT,
    /** A cut-off for a client. */
    CLIENT;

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

    /** The message quotes nothing, since the code may be a token that was pasted in the wrong place. */
    public static Kind of(String code) {
        for (Kind kind : values()) {
            if (kind.code.equals(code)) {
                return kind;
            }
        }
        throw new IllegalArgumentException("the kind must be jti, digest, subject or client");
    }
}
