package io.almagest.cli.options;

import io.almagest.client.RemoteCollection;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.v1.Consistency;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --consistency}. */
public final class ConsistencyOption {
    @Option(
            names = "--consistency",
            paramLabel = "LEVEL",
            description =
                    "read-your-writes (the default), strong, or stale, which reads any replica even without a majority.")
    @Nullable
    String level;

    public RemoteCollection apply(RemoteCollection collection) {
        return collection.withConsistency(level());
    }

    private Consistency level() {
        return switch (Objects.requireNonNullElse(level, "read-your-writes").toLowerCase(Locale.ROOT)) {
            case "read-your-writes" -> Consistency.CONSISTENCY_UNSPECIFIED;
            case "strong" -> Consistency.CONSISTENCY_STRONG;
            case "stale" -> Consistency.CONSISTENCY_STALE;
            default ->
                throw new InvalidInputException("--consistency is " + Quoting.quote(String.valueOf(level))
                        + "; choose read-your-writes, strong or stale");
        };
    }
}
