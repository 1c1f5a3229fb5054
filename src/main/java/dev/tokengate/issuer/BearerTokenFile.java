package dev.tokengate.issuer;

import static dev.tokengate.settings.HttpSettings.originOf;
import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.reload.Reloader;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.SecretFile;
import java.net.URI;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Adds the token of an issuer's {@code bearer-token-file}, if it has one, to its discovery and key requests. */
public final class BearerTokenFile {
    private BearerTokenFile() {}

    /** For a command. */
    public static HttpGet readOnce(IssuerSettings issuer, IssuerClient client) {
        return reloaded("bearer-token-file", issuer, client, Reloader.manual(Clock.systemUTC()));
    }

    /** The token goes to the hosts that the settings name, and to none that only a discovery document names. */
    static HttpGet reloaded(String setting, IssuerSettings issuer, IssuerClient client, Reloader reloader) {
        String file = issuer.bearerTokenFile();
        if (file == null) {
            return client;
        }
        require(
                issuer.publicKeyLocation() == null,
                setting,
                "is set beside public-key-location, so no key is fetched",
                "Remove one of the two.");
        Supplier<String> token =
                reloader.watch(setting, IssuerFiles.filesAmong(List.of(file)), () -> read(setting, file));
        IssuerSettings named = issuer.forTenant("any");
        return url -> {
            if ((named.isUrl() && isAt(url, named.issuerUri())) || isAt(url, named.jwkSetUri())) {
                return client.get(url, Map.of("Authorization", "Bearer " + token.get()));
            }
            IssuerReply reply = client.get(url);
            if (reply.status() == 401 || reply.status() == 403) {
                throw new IssuerException(url + " answered HTTP " + reply.status()
                        + "; it gets the token of bearer-token-file only if you name it in jwk-set-uri");
            }
            return reply;
        };
    }

    private static boolean isAt(URI url, @Nullable String address) {
        return address != null && originOf(url.toString()).equalsIgnoreCase(originOf(address));
    }

    private static String read(String setting, String file) {
        String token = SecretFile.read(setting, file).toString();
        require(
                token.matches("[!-~]+"),
                setting,
                "names a file that holds no single token",
                "Put the token alone into it, on one line.");
        return token;
    }
}
