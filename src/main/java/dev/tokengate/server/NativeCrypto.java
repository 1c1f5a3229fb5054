package dev.tokengate.server;

import java.security.Provider;
import java.security.Security;
import org.springframework.util.ClassUtils;

/** A jar built with the profile native-crypto has a JCA provider that checks RSA signatures in half the time. */
public final class NativeCrypto {
    private static final String PROVIDER = "com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider";

    private NativeCrypto() {}

    /** Puts it ahead of the JDK's providers, where Nimbus finds it. */
    public static void installIfPacked() {
        if (!ClassUtils.isPresent(PROVIDER, null)) {
            return;
        }
        try {
            Class<?> type = ClassUtils.resolveClassName(PROVIDER, null);
            Provider provider = (Provider) type.getField("INSTANCE").get(null);
            type.getMethod("assertHealthy").invoke(provider);
            Security.insertProviderAt(provider, 1);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(
                    "The native provider does not load here. Is the jar built for this platform, and may code run from the temporary folder?",
                    e);
        }
    }
}
