package dev.tokengate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Jar;
import dev.tokengate.testing.Json;
import tools.jackson.databind.JsonNode;

/** How a command ended, with the assertions that every test of one needs. */
record Outcome(int code, String out, String err) {
    static Outcome of(Jar jar, String... args) {
        Jar.Result result = jar.run(args);
        return new Outcome(result.exitCode(), result.out(), result.err());
    }

    Outcome exits(int expected) {
        assertThat(code).as(toString()).isEqualTo(expected);
        return this;
    }

    /** The one line of a successful run. */
    String line() {
        assertThat(exits(0).out).matches("\\S+\n");
        return out.strip();
    }

    JsonNode json() {
        return Json.read(out);
    }

    Outcome shows(String... texts) {
        assertThat(out).contains(texts);
        return this;
    }

    /** Each is a result and the name of a check, such as "failed expiry". */
    Outcome checks(String... verdicts) {
        assertThat(out.lines().map(line -> line.replaceFirst("^(\\w+) +(\\w+) .*", "$1 $2")))
                .as(out)
                .contains(verdicts);
        return this;
    }

    /** No result, and one line that says why. */
    Outcome fails(int expected, String... texts) {
        assertThat(exits(expected).out).isEmpty();
        assertThat(err).hasLineCount(1).contains(texts).doesNotContain("Exception");
        return this;
    }
}
