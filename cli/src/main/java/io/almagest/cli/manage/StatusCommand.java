package io.almagest.cli.manage;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.v1.NodeStatus;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest status}. */
@Command(name = "status", description = "Show the live servers and every replica: its role, its lag and any move.")
public final class StatusCommand extends ClientCommand {
    @Option(names = "--checksums", description = "Have every replica read all its objects, and show their hash.")
    boolean checksums;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        StatusResponse status = almagest.status(
                StatusRequest.newBuilder().setChecksums(checksums).build());
        terminal.result("cluster " + status.getClusterId());
        if (!status.getZookeeperConnected()) {
            terminal.result("ZooKeeper is unreachable; this is the last state that the coordinator saw");
        }
        terminal.result("");
        serversOf(status).print(terminal);
        if (status.getShardsCount() > 0) {
            terminal.result("");
            replicasOf(status).print(terminal);
        }
        status.getShardsList().stream()
                .filter(replica -> !replica.getFault().isEmpty())
                .forEach(replica -> terminal.warn("shard " + replica.getShard() + " of '" + replica.getCollection()
                        + "' has stopped on node " + replica.getNode() + ": " + replica.getFault()));
        warnOfUnequalReplicas(status, terminal);
    }

    private static void warnOfUnequalReplicas(StatusResponse status, Terminal terminal) {
        status.getShardsList().stream()
                .filter(replica -> !replica.getChecksum().isEmpty())
                .collect(Collectors.groupingBy(
                        replica -> "shard " + replica.getShard() + " of '" + replica.getCollection() + "' at entry "
                                + replica.getPosition(),
                        Collectors.mapping(ShardStatus::getChecksum, Collectors.toSet())))
                .forEach((where, checksums) -> {
                    if (checksums.size() > 1) {
                        terminal.warn("the replicas of " + where + " have different checksums");
                    }
                });
    }

    private static Table serversOf(StatusResponse status) {
        Table servers = new Table("role", "address", "id", "replicas", "leaders", "capacity");
        status.getCoordinatorsList()
                .forEach(coordinator -> servers.add(
                        coordinator.getController() ? "coordinator (controller)" : "coordinator",
                        coordinator.getAddress(),
                        "",
                        "",
                        "",
                        ""));
        for (NodeStatus node : status.getNodesList()) {
            List<ShardStatus> held = status.getShardsList().stream()
                    .filter(replica -> replica.getNode().equals(node.getId()))
                    .toList();
            String role = !node.getDraining()
                    ? "shard-node"
                    : held.isEmpty() ? "shard-node (drained)" : "shard-node (draining)";
            servers.add(
                    role,
                    node.getAddress(),
                    node.getId(),
                    held.size(),
                    held.stream().filter(ShardStatus::getLeader).count(),
                    node.getMaxReplicas() + " (" + node.getMaxReplicated() + " replicated)");
        }
        return servers;
    }

    private Table replicasOf(StatusResponse status) {
        Map<String, String> addresses =
                status.getNodesList().stream().collect(Collectors.toMap(NodeStatus::getId, NodeStatus::getAddress));
        Table replicas = new Table(
                "collection",
                "shard",
                "node",
                "state",
                "objects",
                "indexed",
                "segments",
                "role",
                "lag",
                checksums ? "checksum" : "");
        for (ShardStatus replica : status.getShardsList()) {
            String downState = !replica.getFault().isEmpty()
                    ? "stopped"
                    : addresses.containsKey(replica.getNode()) ? "not serving" : "node down";
            String move = switch (replica.getMove()) {
                case MOVE_JOINING -> ", joining";
                case MOVE_LEAVING -> ", leaving";
                default -> "";
            };
            replicas.add(
                    replica.getCollection(),
                    replica.getShard(),
                    addresses.getOrDefault(replica.getNode(), replica.getNode()),
                    replica.getServing() ? "serving" : downState,
                    replica.getObjects(),
                    replica.getIndexedObjects(),
                    replica.getSegments(),
                    (replica.getLeader() ? "leader" : "follower") + move,
                    replica.getLag(),
                    replica.getChecksum());
        }
        return replicas;
    }
}
