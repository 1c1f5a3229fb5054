package dev.tokengate.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.text.PrivateFile;
import dev.tokengate.text.TextFile;
import dev.tokengate.token.TrustedIssuer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.springframework.security.crypto.keygen.KeyGenerators;

/** Signs and verifies local tokens, with the configured secret or one generated into the data folder. */
public final class LocalIssuer {
    public static final String NAME = "https://tokengate.localhost";
    public static final Duration TOKEN_LIFE = Duration.ofMinutes(15);

    private static final int MIN_SECRET_BYTES = 32;
    private static final String SECRET_FILE = "local-secret";

    private final byte[] secret;
    private final Settings settings;
    private final TrustSettings trust;

    private LocalIssuer(String secret, String source, Settings settings, TrustSettings trust) {
        this.secret = secret.getBytes(UTF_8);
        this.settings = settings;
        this.trust = trust;
        if (KeyFile.looksLikeKey(secret)) {
            throw new SettingsException(
                    source,
                    "holds a PEM or JWK key, which is never taken as an HMAC secret",
                    "Give it 64 random hex digits, or remove it to have a secret generated.");
        }
        if (this.secret.length < MIN_SECRET_BYTES) {
            throw new SettingsException(
                    source,
                    "is too short: it has " + this.secret.length + " bytes, and HS256 needs " + MIN_SECRET_BYTES,
                    "Give it 64 random hex digits, or remove it to have a secret generated.");
        }
    }

    /** Generates the secret if there is none yet. */
    public static LocalIssuer open(Settings settings, TrustSettings trust) {
        String configured = settings.local().secret();
        if (configured != null) {
            return new LocalIssuer(configured, "tokengate.local.secret (SECRET)", settings, trust);
        }
        Path file = settings.dataFile(SECRET_FILE);
        try {
            if (!Files.exists(file)) {
                PrivateFile.create(file, newSecret() + "\n");
            }
            return new LocalIssuer(TextFile.read(file).strip(), file.toString(), settings, trust);
        } catch (IOException e) {
            throw new SettingsException(
                    "tokengate.data-dir",
                    "cannot hold the local secret in " + file + " (" + e + ")",
                    "Name a folder that this user may write to, or set SECRET.");
        }
    }

    /** Whether {@link #open} would find a secret rather than make one. */
    public static boolean hasSecret(Settings settings) {
        return settings.local().secret() != null || Files.exists(settings.dataFile(SECRET_FILE));
    }

    /** 32 random bytes, as hex. */
    public static String newSecret() {
        return HexFormat.of()
                .formatHex(KeyGenerators.secureRandom(MIN_SECRET_BYTES).generateKey());
    }

    public TrustedIssuer trusted() {
        try {
            return TrustedIssuer.withLocalSecret(
                    NAME, trust.audiences(), new FixedKeys(List.of(VerificationKey.ofSecret(secret))));
        } catch (JOSEException e) {
            throw new IllegalStateException("The secret's length was checked", e);
        }
    }

    /** The claims of a token that this server accepts, for the caller to change or to pass to {@link #sign}. */
    public Map<String, Object> claims(Collection<String> scopes, Instant now) {
        return claims(settings, trust, scopes, now);
    }

    /** The same claims without a secret, for a token that another key will sign. */
    public static Map<String, Object> claims(
            Settings settings, TrustSettings trust, Collection<String> scopes, Instant now) {
        Map<String, Object> claims = new LinkedHashMap<>();
        claims.put("iss", NAME);
        claims.put("aud", trust.audiences().get(0));
        claims.put("sub", "developer");
        claims.put("cid", settings.allowedClients().stream().findFirst().orElse("local"));
        claims.put("scp", List.copyOf(scopes));
        claims.put("jti", UUID.randomUUID().toString());
        claims.put("iat", now.getEpochSecond());
        claims.put("exp", now.plus(TOKEN_LIFE).getEpochSecond());
        return claims;
    }

    public String sign(Map<String, Object> claims) {
        JWSHeader header = new JWSHeader.Builder(JWSAlgorithm.HS256)
                .type(JOSEObjectType.JWT)
                .build();
        JWSObject token = new JWSObject(header, new Payload(JSONObjectUtils.toJSONString(claims)));
        try {
            token.sign(signer());
        } catch (JOSEException e) {
            throw new IllegalStateException("HS256 is not available", e);
        }
        return token.serialize();
    }

    public JWSSigner signer() throws JOSEException {
        return new MACSigner(secret);
    }
}
