package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.core.io.ClassPathResource;

class ClassPreloaderTest {
    @Test
    void theListKeepsUpWithTheLibraries() throws Exception {
        List<String> listed = new ClassPathResource(ClassPreloader.LIST)
                .getContentAsString(UTF_8)
                .lines()
                .toList();
        List<String> gone = listed.stream()
                .filter(name -> !new ClassPathResource(name.replace('.', '/') + ".class").exists())
                .toList();

        assertThat(listed).contains("org.apache.catalina.startup.Tomcat");
        assertThat(gone)
                .as("classes that no longer exist; docs/contributing.md says how to renew the list")
                .hasSizeLessThan(listed.size() / 20);
    }
}
