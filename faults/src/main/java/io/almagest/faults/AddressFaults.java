package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Host;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.Server;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/** Restarts nodes on each other's addresses, as a container scheduler may, so that calls arrive at the wrong node. */
final class AddressFaults {
    /** Long enough for the peers that still dial an old address to connect to its new owner. */
    private static final Duration RECONNECT_TIME = Duration.ofSeconds(2);

    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(5);

    private final FaultCluster cluster;
    private final ClientLoad load;

    AddressFaults(FaultCluster cluster, ClientLoad load) {
        this.cluster = cluster;
        this.load = load;
    }

    void swap(Random random) {
        List<Server> nodes = shuffledNodes(random);
        RunLog.info(Fault.SWAP_ADDRESSES + " " + nodes.subList(0, 2));
        takeAddress(nodes.get(0), nodes.get(1), nodes.get(0).host(), random.nextBoolean());
    }

    void reuse(Random random) {
        List<Server> nodes = shuffledNodes(random);
        RunLog.info(Fault.REUSE_ADDRESS + " " + nodes.get(0) + " takes that of " + nodes.get(1));
        takeAddress(nodes.get(0), nodes.get(1), cluster.network.addHost(), random.nextBoolean());
    }

    /** Moves the taker to the owner's address. The taker restarts first, while its peers still map that address to the owner. */
    private void takeAddress(Server taker, Server owner, Host ownersNewHost, boolean cleanly) {
        List.of(owner, taker).forEach(cleanly ? Server::stop : Server::kill);
        taker.moveTo(owner.host());
        owner.moveTo(ownersNewHost);
        cluster.ensureRunning(List.of(taker));
        Threads.sleep(RECONNECT_TIME);
        cluster.ensureRunning(List.of(owner));
    }

    /**
     * Of five replicas, C takes B's address, and D and E are killed. A leader A that counts C's replies as B's too sees a quorum, and will
     * acknowledge writes that only A and C have. A and C are then killed, and B, D and E must have every acknowledged write.
     */
    void falseMajority(Random random) {
        List<Server> nodes = shuffledNodes(random);
        // With no other node to copy to, the controller cannot replace the replicas that are down.
        List<Server> spares = nodes.subList(cluster.shape.replicas, nodes.size());
        spares.forEach(cluster::drain);
        // Under load C would get each log entry twice and fail the stream, and A would then resolve B's address again.
        load.pauseAppends(true);
        cluster.await(
                "five nodes hold all the replicas",
                status -> cluster.isFullyReplicated(status)
                        && spares.stream()
                                .allMatch(spare -> FaultCluster.replicasOn(spare, status)
                                        .findAny()
                                        .isEmpty()));
        Server b = nodes.get(0);
        Server c = nodes.get(1);
        RunLog.info(Fault.FALSE_MAJORITY + " " + c + " takes the address of " + b);
        takeAddress(c, b, cluster.network.addHost(), true);

        // A is chosen only now, since the controller moves leaders.
        StatusResponse status = cluster.status(false);
        List<Server> others = new ArrayList<>(nodes.subList(2, cluster.shape.replicas));
        Server a = Collections.max(
                others,
                Comparator.comparingLong(node -> FaultCluster.replicasOn(node, status)
                        .filter(ShardStatus::getLeader)
                        .count()));
        others.remove(a);
        Server.killAll(others);
        long acknowledged = load.probeEachShard(PROBE_TIMEOUT);
        Server.killAll(List.of(a, c));
        load.pauseAppends(false);
        RunLog.info("with " + others + " down, " + acknowledged + " of " + cluster.shards()
                + " shards acknowledged a write; now " + List.of(a, c) + " are down instead");

        cluster.ensureRunning(others);
        load.recordStrongScan();
        cluster.ensureRunning();
        spares.forEach(cluster::cancelDrain);
        cluster.awaitFullyReplicated();
    }

    private List<Server> shuffledNodes(Random random) {
        List<Server> nodes = new ArrayList<>(cluster.nodes);
        Collections.shuffle(nodes, random);
        return nodes;
    }
}
