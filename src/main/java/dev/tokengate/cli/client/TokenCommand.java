package dev.tokengate.cli.client;

import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.JsonText;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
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
public final class TokenCommand implements Callable<Integer> {
    private final Shell shell;
    private final Setup setup;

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

    public TokenCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
    }

    @Override
    public Integer call() throws IssuerException, IOException {
        DpopKey dpop = dpopKey == null ? null : new DpopKey(dpopKey, shell.clock());
        Map<String, Object> reply = new LinkedHashMap<>(request(dpop));
        String token = accessToken(reply);
        if (dpop != null && !"DPoP".equalsIgnoreCase(String.valueOf(reply.get("token_type")))) {
            shell.tell("The issuer did not bind the token to the key. Send it as Bearer.");
        }
        if (refreshFile != null) {
            reply.remove(TokenArgument.REFRESH);
        }
        if (json) {
            JsonText.print(shell, reply);
        } else {
            shell.print(token);
        }
        return Exit.SUCCESS.code();
    }

    public static String accessToken(Map<String, Object> reply) throws IssuerException {
        // It goes into a header line as it is.
        if (reply.get(TokenArgument.ACCESS) instanceof String token && token.matches("\\p{Graph}++")) {
            return token;
        }
        throw new IssuerException("its reply has no usable access_token");
    }

    private Map<String, Object> request(@Nullable DpopKey dpop) throws IssuerException, IOException {
        boolean forUser = device || refreshFile != null;
        OAuthClient app = (forUser ? client.any(shell, setup) : client.confidential(shell, setup))
                .forApi(OptionValues.present("audience", audience, "resource", resource));
        if (device) {
            return signIn(app, dpop);
        }
        return refreshFile != null
                ? refresh(app, refreshFile, dpop)
                : app.clientCredentials(setup.scopes(scopes), dpop).document();
    }

    private Map<String, Object> signIn(OAuthClient app, @Nullable DpopKey dpop) throws IssuerException, IOException {
        List<String> asked = setup.scopes(scopes).isEmpty() ? List.of("openid") : setup.scopes(scopes);
        if (refreshFile == null) {
            return DeviceFlow.signIn(shell, app, asked, dpop);
        }
        try (RefreshTokenFile file = RefreshTokenFile.fresh(refreshFile, force)) {
            List<String> offline = Stream.concat(asked.stream(), Stream.of("offline_access"))
                    .distinct()
                    .toList();
            Map<String, Object> reply = DeviceFlow.signIn(shell, app, offline, dpop);
            if (reply.get(TokenArgument.REFRESH) instanceof String token) {
                file.save(token + "\n");
            } else {
                shell.tell("The issuer gave no refresh token. Allow that grant type in the app's settings.");
            }
            return reply;
        }
    }

    private Map<String, Object> refresh(OAuthClient app, Path path, @Nullable DpopKey dpop)
            throws IssuerException, IOException {
        try (RefreshTokenFile file = RefreshTokenFile.existing(path)) {
            String spent = file.token();
            // Not SCOPE: a refresh keeps the scopes of the sign-in unless told to narrow them.
            Map<String, String> form = OAuthClient.withScopes(
                    Map.of("grant_type", "refresh_token", TokenArgument.REFRESH, spent), OptionValues.scopes(scopes));
            Map<String, Object> reply = app.token(form, dpop).document();
            if (reply.get(TokenArgument.REFRESH) instanceof String next && !next.isBlank() && !next.equals(spent)) {
                file.rotate(spent, next);
            }
            return reply;
        }
    }
}
