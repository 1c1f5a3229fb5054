package dev.tokengate.cli.client;

import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.IssuerException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "token",
        description = "Gets an access token from the issuer.",
        footer = {
            "  tokengate token --scope orders:read",
            "  tokengate token --key client.pem --dpop-key dpop/private.pem",
            "  tokengate token --device --client-id APP --refresh-token-file refresh.key",
            "  tokengate token --client-id APP --refresh-token-file refresh.key"
        })
public final class TokenCommand extends Subcommand implements Callable<Integer> {
    @Mixin
    private final ClientOptions client = new ClientOptions();

    @Option(names = "--scope", paramLabel = "SCOPE", description = "May be repeated. Default: SCOPE.")
    private List<String> scopes = new ArrayList<>();

    @Option(names = "--audience", paramLabel = "AUDIENCE", description = "The API to ask for, as Auth0 wants it.")
    private @Nullable String audience;

    @Option(names = "--resource", paramLabel = "URL", description = "The API to ask for, by RFC 8707.")
    private @Nullable String resource;

    @Option(names = "--device", description = "Get a user's token, by a code to confirm in a browser.")
    private boolean device;

    @Option(
            names = "--refresh-token-file",
            paramLabel = "FILE",
            description = "Use and renew this refresh token. With --device, save it here.")
    private @Nullable Path refreshFile;

    @Option(names = "--force", description = "Let --device replace that file.")
    private boolean force;

    @Option(names = "--dpop-key", paramLabel = "FILE", description = "Bind the token to this private key.")
    private @Nullable Path dpopKey;

    @Option(names = "--json", description = "Print the issuer's whole reply.")
    private boolean json;

    @Override
    public Integer call() throws IssuerException, IOException {
        DpopKey dpop = dpopKey == null ? null : new DpopKey(dpopKey, shell.clock());
        OAuthResponse response = request(dpop);
        String token = response.accessToken();
        Map<String, Object> reply = new LinkedHashMap<>(response.document());
        if (dpop != null && !response.isBound()) {
            shell.tell("The issuer did not bind the token to the key. Send it as Bearer.");
        }
        if (refreshFile != null) {
            reply.remove(TokenArgument.REFRESH);
        }
        if (json) {
            shell.printJson(reply);
        } else {
            shell.print(token);
        }
        return Exit.SUCCESS.code();
    }

    private OAuthResponse request(@Nullable DpopKey dpop) throws IssuerException, IOException {
        boolean forUser = device || refreshFile != null;
        OAuthClient app = (forUser ? client.any(setup()) : client.confidential(setup()))
                .forApi(OptionValues.present("audience", audience, "resource", resource));
        if (device) {
            return signIn(app, dpop);
        }
        return refreshFile != null
                ? refresh(app, refreshFile, dpop)
                : app.clientCredentials(setup().scopes(scopes), dpop);
    }

    private OAuthResponse signIn(OAuthClient app, @Nullable DpopKey dpop) throws IssuerException, IOException {
        List<String> asked = setup().scopes(scopes).isEmpty() ? List.of("openid") : setup().scopes(scopes);
        if (refreshFile == null) {
            return DeviceFlow.signIn(shell, app, asked, dpop);
        }
        try (RefreshTokenFile file = RefreshTokenFile.fresh(refreshFile, force)) {
            List<String> offline = Stream.concat(asked.stream(), Stream.of("offline_access"))
                    .distinct()
                    .toList();
            OAuthResponse reply = DeviceFlow.signIn(shell, app, offline, dpop);
            if (reply.document().get(TokenArgument.REFRESH) instanceof String token) {
                file.save(token + "\n");
            } else {
                shell.tell("The issuer gave no refresh token. Allow that grant type in the app's settings.");
            }
            return reply;
        }
    }

    private OAuthResponse refresh(OAuthClient app, Path path, @Nullable DpopKey dpop)
            throws IssuerException, IOException {
        try (RefreshTokenFile file = RefreshTokenFile.existing(path)) {
            String spent = file.token();
            // Not SCOPE: a refresh keeps the scopes of the sign-in unless told to narrow them.
            Map<String, String> form = OAuthClient.withScopes(
                    Map.of("grant_type", "refresh_token", TokenArgument.REFRESH, spent), OptionValues.scopes(scopes));
            OAuthResponse reply = app.token(form, dpop);
            Object renewed = reply.document().get(TokenArgument.REFRESH);
            if (renewed instanceof String next && !next.isBlank() && !next.equals(spent)) {
                file.rotate(spent, next);
            }
            return reply;
        }
    }
}
