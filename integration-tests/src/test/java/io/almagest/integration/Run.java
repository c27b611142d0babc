package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.Map;

/** The outcome of one command line, run in this process. */
record Run(int status, String out, String err) {
    static Run of(Map<String, String> environment, Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                Arrays.stream(arguments).map(Object::toString).toArray(String[]::new),
                environment,
                new PrintWriter(out),
                new PrintWriter(err));
        return new Run(status, out.toString(), err.toString());
    }

    /** Its results, which it must have ended well to give. */
    String succeeded() {
        assertThat(status).as(err).isZero();
        return out;
    }

    void failed(int expectedStatus, String... words) {
        assertThat(err).contains(words).doesNotContain("\tat ");
        assertThat(status).isEqualTo(expectedStatus);
    }
}
