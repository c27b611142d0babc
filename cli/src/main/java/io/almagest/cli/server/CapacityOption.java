package io.almagest.cli.server;

import io.almagest.model.Limits;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --max-replicas}. */
final class CapacityOption {
    @Option(
            names = "--max-replicas",
            paramLabel = "N",
            description =
                    "The most replicas that a node takes (default: what its heap and its limit on open files allow).")
    @Nullable
    Integer maxReplicas;

    @Nullable
    Integer value() {
        return maxReplicas == null
                ? null
                : Limits.check("--max-replicas", maxReplicas, 1, Limits.COLLECTIONS * Limits.SHARDS);
    }
}
