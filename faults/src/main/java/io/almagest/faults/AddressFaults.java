package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Host;
import io.almagest.faults.testbed.Journal;
import io.almagest.faults.testbed.Server;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/** Restarts nodes on each other's addresses, as a scheduler of containers may, so that calls reach the wrong node. */
final class AddressFaults {
    /** Long enough for the peers that still dial an old address to connect to its new owner. */
    private static final Duration REDIAL = Duration.ofSeconds(2);

    private static final Duration PROBE_WAIT = Duration.ofSeconds(5);

    private final FaultCluster rig;
    private final Load load;

    AddressFaults(FaultCluster rig, Load load) {
        this.rig = rig;
        this.load = load;
    }

    void swap(Random dice) {
        List<Server> nodes = shuffledNodes(dice);
        Journal.say(Fault.SWAP_ADDRESSES + " " + nodes.subList(0, 2));
        takeAddress(nodes.get(0), nodes.get(1), nodes.get(0).host(), dice.nextBoolean());
    }

    void reuse(Random dice) {
        List<Server> nodes = shuffledNodes(dice);
        Journal.say(Fault.REUSE_ADDRESS + " " + nodes.get(0) + " takes that of " + nodes.get(1));
        takeAddress(nodes.get(0), nodes.get(1), rig.network.addHost(), dice.nextBoolean());
    }

    /** The taker starts first, while the others still know its address as the owner's. */
    private void takeAddress(Server taker, Server owner, Host ownersNext, boolean cleanly) {
        List.of(owner, taker).forEach(cleanly ? Server::stop : Server::kill);
        taker.moveTo(owner.host());
        owner.moveTo(ownersNext);
        rig.ensureRunning(List.of(taker));
        Threads.sleep(REDIAL);
        rig.ensureRunning(List.of(owner));
    }

    /**
     * Of five replicas, C takes B's address, and D and E are killed. A leader A that takes C's replies for B's too will
     * acknowledge writes that only A and C have. Those two are then killed, and B, D and E must have every acknowledged write.
     */
    void falseMajority(Random dice) {
        List<Server> nodes = shuffledNodes(dice);
        // With no other node to copy to, the controller cannot replace the replicas that are away.
        List<Server> spares = nodes.subList(rig.shape.replicas, nodes.size());
        spares.forEach(rig::drain);
        // C would fail on a stream of entries that come twice, and A would then look up B's address again.
        load.holdAppends(true);
        rig.await(
                "five nodes hold all the replicas",
                status -> rig.isWhole(status)
                        && spares.stream()
                                .allMatch(spare -> FaultCluster.replicasOn(spare, status)
                                        .findAny()
                                        .isEmpty()));
        Server b = nodes.get(0);
        Server c = nodes.get(1);
        Journal.say(Fault.FALSE_MAJORITY + " " + c + " takes the address of " + b);
        takeAddress(c, b, rig.network.addHost(), true);

        // A is chosen only now, since the controller moves leaders.
        StatusResponse status = rig.status(false);
        List<Server> others = new ArrayList<>(nodes.subList(2, rig.shape.replicas));
        Server a = Collections.max(
                others,
                Comparator.comparingLong(node -> FaultCluster.replicasOn(node, status)
                        .filter(ShardStatus::getLeader)
                        .count()));
        others.remove(a);
        Server.killAll(others);
        long acknowledged = load.probeEachShard(PROBE_WAIT);
        Server.killAll(List.of(a, c));
        load.holdAppends(false);
        Journal.say("with " + others + " down, " + acknowledged + " of " + FaultCluster.SHARDS
                + " shards acknowledged a write; now " + List.of(a, c) + " are down instead");

        rig.ensureRunning(others);
        load.audit();
        rig.ensureRunning();
        spares.forEach(rig::cancelDrain);
        rig.awaitWhole();
    }

    private List<Server> shuffledNodes(Random dice) {
        List<Server> nodes = new ArrayList<>(rig.nodes);
        Collections.shuffle(nodes, dice);
        return nodes;
    }
}
