package io.almagest.cli.server;

import io.almagest.model.Limits;
import java.time.Duration;
import picocli.CommandLine.Option;

/** {@code --warm-up}. */
final class WarmUpOption {
    private static final int MAX_SECONDS = 60;

    @Option(
            names = "--warm-up",
            paramLabel = "SECONDS",
            defaultValue = "4",
            description =
                    "The most time to spend on compiling the search code before 'ready'; 0 skips it (default: ${DEFAULT-VALUE}).")
    int seconds;

    Duration limit() {
        return Duration.ofSeconds(Limits.check("--warm-up", seconds, 0, MAX_SECONDS));
    }
}
