package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.v1.NodeStatus;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

/** {@code almagest status}. */
@Command(name = "status", description = "Show the live servers and the state of every shard.")
public final class StatusCommand extends ClientCommand {
    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        StatusResponse status = almagest.status();
        terminal.result("cluster " + status.getClusterId());
        if (!status.getZookeeperConnected()) {
            terminal.result("ZooKeeper is unreachable; this is the last state that the coordinator saw");
        }
        Table servers = new Table("role", "address", "id");
        status.getCoordinatorsList()
                .forEach(coordinator -> servers.add(
                        coordinator.getController() ? "coordinator (controller)" : "coordinator",
                        coordinator.getAddress(),
                        ""));
        status.getNodesList().forEach(node -> servers.add("shard-node", node.getAddress(), node.getId()));
        terminal.result("");
        servers.print(terminal);
        if (status.getShardsCount() > 0) {
            terminal.result("");
            shardsOf(status).print(terminal);
        }
    }

    private static Table shardsOf(StatusResponse status) {
        Map<String, String> addresses =
                status.getNodesList().stream().collect(Collectors.toMap(NodeStatus::getId, NodeStatus::getAddress));
        Table shards = new Table("collection", "shard", "node", "state", "objects", "indexed", "segments");
        for (ShardStatus shard : status.getShardsList()) {
            String trouble = addresses.containsKey(shard.getNode()) ? "not serving" : "node down";
            shards.add(
                    shard.getCollection(),
                    shard.getShard(),
                    addresses.getOrDefault(shard.getNode(), shard.getNode()),
                    shard.getServing() ? "serving" : trouble,
                    shard.getObjects(),
                    shard.getIndexedObjects(),
                    shard.getSegments());
        }
        return shards;
    }
}
