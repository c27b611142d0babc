package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.v1.Collection;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import io.almagest.v1.UpdateRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest update}. */
@Command(
        name = "update",
        description =
                "Change how many replicas or shards a collection has, while it serves, and wait until it has them.")
public final class UpdateCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Option(names = "--replicas", paramLabel = "N", description = "Copies of each shard, on distinct nodes.")
    @Nullable
    Integer replicas;

    @Option(
            names = "--shards",
            paramLabel = "N",
            description = "Split the shards into this many, a multiple of their number.")
    @Nullable
    Integer shards;

    @Mixin
    WaitOption waiting;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        UpdateRequest.Builder change = UpdateRequest.newBuilder();
        List<String> counts = new ArrayList<>();
        if (shards != null) {
            change.setShards(Limits.check("--shards", shards, 1, Limits.SHARDS));
            counts.add(Phrases.count(shards, "shard"));
        }
        if (replicas != null) {
            change.setReplicas(Limits.check("--replicas", replicas, 1, Limits.REPLICAS));
            counts.add(Phrases.count(replicas, "replica"));
        }
        if (counts.isEmpty()) {
            throw new InvalidInputException("give --replicas, --shards or both");
        }
        RemoteCollection collection = almagest.collection(name);
        collection.update(change.build());
        boolean done = waiting.awaitMoves(almagest, terminal, status -> shardsLeft(collection.describe(), status));
        terminal.result(name + (done ? " has " : " will have ") + String.join(" and ", counts));
    }

    private long shardsLeft(Collection collection, StatusResponse status) {
        long ready = status.getShardsList().stream()
                .filter(replica -> replica.getCollection().equals(name))
                .collect(Collectors.groupingBy(ShardStatus::getShard))
                .values()
                .stream()
                .filter(shard -> replicas == null
                        || (shard.size() == replicas
                                && shard.stream().allMatch(replica -> replica.getMove() == Move.MOVE_UNSPECIFIED)))
                .count();
        return collection.getSplittingInto() != 0 ? collection.getSplittingInto() : collection.getShards() - ready;
    }
}
