package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.model.Limits;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest update}. */
@Command(name = "update", description = "Change how many replicas a collection has, and wait until it has them.")
public final class UpdateCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", description = "The collection.")
    String name;

    @Option(
            names = "--replicas",
            paramLabel = "N",
            required = true,
            description = "Copies of each shard, on distinct nodes.")
    int replicas;

    @Mixin
    WaitOption waiting;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        almagest.collection(name).setReplicas(Limits.check("--replicas", replicas, 1, Limits.REPLICAS));
        boolean done = waiting.awaitMoves(
                almagest,
                terminal,
                status -> status.getShardsList().stream()
                        .filter(replica -> replica.getCollection().equals(name))
                        .collect(Collectors.groupingBy(ShardStatus::getShard))
                        .values()
                        .stream()
                        .filter(shard -> shard.size() != replicas
                                || shard.stream().anyMatch(replica -> replica.getMove() != Move.MOVE_UNSPECIFIED))
                        .count());
        terminal.result(name + (done ? " has " : " will have ") + Phrases.count(replicas, "replica"));
    }
}
