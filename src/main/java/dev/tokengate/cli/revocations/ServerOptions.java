package dev.tokengate.cli.revocations;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.client.ClientOptions;
import dev.tokengate.cli.client.OAuthResponse;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.HttpSettings;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;
import picocli.CommandLine.Option;

/** Which server a command calls, and with which token. */
final class ServerOptions {
    @Option(names = "--server", paramLabel = "URL", description = "Default: http://localhost and server.port.")
    private @Nullable String server;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "Your own token; - for standard input. Default: one for CLIENT_ID, else a local one.")
    private @Nullable Path tokenFile;

    @Option(names = "--dpop-key", paramLabel = "FILE", description = "The private key that your token is bound to.")
    private @Nullable Path dpopKey;

    void requireSeparateInput(boolean commandReadsStandardInput) {
        boolean both = commandReadsStandardInput && tokenFile != null && tokenFile.endsWith("-");
        require(!both, "Standard input cannot hold both your own token and the command's input.");
    }

    ServerApi connect(Shell shell, Setup setup, String scopes) throws IssuerException {
        // The token can lift any revocation, so allow-insecure does not apply, and no proxy sees it in plain http.
        HttpSettings given = setup.settings().http();
        HttpSettings http = new HttpSettings(given.timeout(), null, null, List.of("*"), given.sslBundle(), false);
        URI url = url(setup.environment(), http);
        IssuerClient client = "https".equalsIgnoreCase(url.getScheme()) ? setup.http() : new IssuerClient(http, null);
        DpopKey dpop = dpopKey == null ? null : new DpopKey(dpopKey, shell.clock());
        return new ServerApi(client, url, given.timeout(), token(shell, setup, scopes, dpop), scopes, dpop);
    }

    private URI url(Environment settings, HttpSettings http) {
        String base = server != null
                ? server
                : "http://localhost:" + settings.getProperty("server.port", "8080")
                        + settings.getProperty("server.servlet.context-path", "");
        try {
            URI url = new URI(base.replaceFirst("/+$", "") + "/api/revocations");
            if (http.permits(url) && url.getUserInfo() == null && url.getQuery() == null && url.getFragment() == null) {
                return url;
            }
        } catch (URISyntaxException e) {
            // The failure below says what is wanted.
        }
        throw Failure.usage(
                "--server takes a URL such as https://auth.example.com.", "Plain http is for loopback only.");
    }

    private String token(Shell shell, Setup setup, String scopes, @Nullable DpopKey dpop) throws IssuerException {
        if (tokenFile != null) {
            String token = tokenFile.endsWith("-")
                    ? TokenArgument.read(shell, "-", TokenArgument.ACCESS)
                    : TokenArgument.clean(InputFile.secret("--token-file", tokenFile), TokenArgument.ACCESS);
            require(token.matches("\\p{Graph}++"), "--token-file holds something other than a token.");
            return token;
        }
        List<String> wanted = List.of(scopes.split(" "));
        ClientOptions client = new ClientOptions();
        if (client.hasCredentials(setup)) {
            OAuthResponse response = client.confidential(setup).clientCredentials(wanted, dpop);
            if (response.is("invalid_scope")) {
                throw Failure.refused(
                        "The issuer does not grant the client " + scopes + ".",
                        "Add that to the authorization server's scopes, or give --token-file.");
            }
            return response.accessToken();
        }
        require(
                LocalIssuer.hasSecret(setup.settings()),
                "There is no token to call the server with.",
                "Give --token-file, set CLIENT_ID and CLIENT_SECRET, or run this in the folder of a server in the profile local.");
        LocalIssuer local = LocalIssuer.open(setup.settings(), setup.trust());
        Map<String, Object> claims = local.claims(wanted, shell.clock().instant());
        // Not the default subject of `sign`: revoking that one must not lock this command out.
        claims.put("sub", "command-line");
        return local.sign(claims);
    }
}
