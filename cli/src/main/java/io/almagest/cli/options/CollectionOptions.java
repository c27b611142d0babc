package io.almagest.cli.options;

import io.almagest.index.Spaces;
import io.almagest.model.Limits;
import io.almagest.v1.CreateRequest;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that define a collection. */
public final class CollectionOptions {
    @Mixin
    SpaceOptions space;

    @Option(
            names = "--shards",
            paramLabel = "N",
            description = "How many shards (default: one for each live shard node).")
    @Nullable
    Integer shards;

    @Option(
            names = "--replicas",
            paramLabel = "N",
            description =
                    "Copies of each shard, on distinct nodes (default: 1). It takes 3 to survive the loss of one.")
    @Nullable
    Integer replicas;

    public Spaces spaces() {
        return space.spaces();
    }

    /** The settings that were given; the others are left unset. */
    public CreateRequest given(String name) {
        CreateRequest.Builder request = space.given().setName(name);
        if (shards != null) {
            request.setShards(Limits.check("--shards", shards, 1, Limits.SHARDS));
        }
        if (replicas != null) {
            request.setReplicas(Limits.check("--replicas", replicas, 1, Limits.REPLICAS));
        }
        return request.build();
    }
}
