package dev.tokengate.cli.keys;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.key.KeyFile;
import dev.tokengate.token.Decryption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** Opens an encrypted token with keys from the command line. */
public final class DecryptionOptions {
    @Option(
            names = "--decryption-key",
            paramLabel = "FILE",
            description = "A private key, for an encrypted token. May be repeated.")
    private List<Path> files = new ArrayList<>();

    public String unwrap(String token) {
        List<RSAKey> keys = new ArrayList<>();
        files.forEach(file -> keys.addAll(InputFile.read(file, KeyFile::decryptionKeys)));
        return Decryption.unwrap(token, keys);
    }
}
