package dev.tokengate.cli.keys;

import com.nimbusds.jose.JWSAlgorithm;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.text.Printable;
import java.util.List;
import java.util.stream.Stream;

/** The algorithms that options may name, and which of them a key is for. */
public final class Algorithms {
    public static final List<String> HMAC = List.of("HS256", "HS384", "HS512");
    private static final List<String> ALL = Stream.concat(IssuerSettings.PUBLIC_KEY_ALGORITHMS.stream(), HMAC.stream())
            .toList();

    private Algorithms() {}

    /** @return the signature algorithm in its proper spelling */
    public static String named(String name) {
        return among(ALL, name);
    }

    static String among(List<String> choices, String name) {
        return choices.stream()
                .filter(name::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> Failure.usage(
                        "--alg " + Printable.quote(name) + " is not supported.", "Choose one of " + choices + "."));
    }

    /** The usual one comes first. */
    public static List<String> suiting(VerificationKey key) {
        return ALL.stream().filter(name -> key.suits(JWSAlgorithm.parse(name))).toList();
    }

    public static List<String> usualFor(List<VerificationKey> keys) {
        return keys.stream()
                .flatMap(key -> suiting(key).stream().limit(1))
                .distinct()
                .toList();
    }

    /** RFC 7518: a secret is at least as long as the hash. */
    public static void requireLongEnough(byte[] secret, String hmac) {
        int needed = Integer.parseInt(hmac.substring(2)) / 8;
        if (secret.length < needed) {
            throw Failure.usage(
                    "The secret is too weak: it has %d bytes, and %s needs %d.".formatted(secret.length, hmac, needed),
                    "`tokengate secret` makes a strong one.");
        }
    }
}
