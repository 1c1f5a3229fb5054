package dev.tokengate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Key files as the real openssl writes them. */
@Tag("real")
class OpensslKeysIT {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "genrsa -out key.pem 2048",
                "genrsa -traditional -out key.pem 2048",
                "ecparam -genkey -name prime256v1 -out key.pem",
                "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-521 -out key.pem"
            })
    void itsKeysSignAndVerify(String command) throws Exception {
        openssl(command);
        openssl("pkey -in key.pem -pubout -out public.pem");
        openssl("req -x509 -key key.pem -subj /CN=test -text -out certificate.pem");
        Tool tool = new Tool(folder);
        tool.stdin(tool.run("sign", "--key", "key.pem").line());
        tool.run("verify", "--key", "public.pem").exits(0);
        tool.run("verify", "--key", "certificate.pem").exits(0);
        openssl("pkey -in key.pem -traditional -aes256 -passout pass:test -out locked.pem");
        tool.run("sign", "--key", "locked.pem").fails(2, "encrypted");
    }

    private void openssl(String arguments) throws Exception {
        Process process = new ProcessBuilder(("openssl " + arguments).split(" "))
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }
}
