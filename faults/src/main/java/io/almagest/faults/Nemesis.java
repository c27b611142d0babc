package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.check.History;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.Server;
import io.almagest.faults.testbed.Volume;
import io.almagest.v1.Move;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/**
 * Injects one fault at a time and then heals it, like Jepsen's nemesis. After a fault it waits for the servers to run again,
 * but it waits for full replication only before it destroys data, so most faults hit a cluster that is still recovering.
 */
final class Nemesis {
    /** Longer than ZooKeeper's session timeout of 10 s. */
    private static final Duration LONG_PAUSE = Duration.ofSeconds(12);

    /** Two cores can run this many shards beside their load. A run that has them is not split again. */
    private static final int MAX_SHARDS = 16;

    private final FaultCluster cluster;
    private final History history;
    private final List<Fault> kinds;
    private final AddressFaults addresses;
    private final PowerCuts power;
    private final RunStats stats;
    /** Orders the faults, and seeds a generator for each, so that one fault's draws do not change the next fault's. */
    private final Random schedule;

    private final Deque<Fault> remaining = new ArrayDeque<>();

    Nemesis(FaultCluster cluster, ClientLoad load, List<Fault> kinds, RunStats stats, long seed) {
        this.cluster = cluster;
        this.history = load.history;
        this.kinds = kinds;
        this.addresses = new AddressFaults(cluster, load);
        this.power = new PowerCuts(cluster, load, stats);
        this.stats = stats;
        this.schedule = new Random(new SplittableRandom(seed).nextLong());
    }

    /** Injects and heals the next fault. Every kind of fault is injected once before any is repeated. */
    void injectNext() throws IOException {
        if (remaining.isEmpty()) {
            List<Fault> all = new ArrayList<>(kinds);
            Collections.shuffle(all, schedule);
            remaining.addAll(all);
        }
        Fault fault = remaining.remove();
        stats.count(fault);
        inject(fault, new Random(schedule.nextLong()));
        cluster.network.heal();
        cluster.ensureRunning();
    }

    private void inject(Fault fault, Random random) throws IOException {
        Server node = oneOf(cluster.nodes, random);
        Duration shortDelay = Duration.ofMillis(500 + random.nextInt(2500));
        Duration faultDuration = Duration.ofMillis(4000 + random.nextInt(4000));
        switch (fault) {
            case KILL_NODE -> killFor(fault, node, shortDelay);
            case KILL_CONTROLLER -> killFor(fault, cluster.controller(), shortDelay);
            case KILL_ZOOKEEPER -> killFor(fault, cluster.zooKeeper, random.nextInt(3) == 0 ? LONG_PAUSE : shortDelay);
            case KILL_NODE_IN_RECOVERY -> {
                killFor(fault, node, Duration.ZERO);
                node.start();
                Threads.sleep(shortDelay.plusSeconds(1));
                List.of(node, oneOf(List.of(node, cluster.zooKeeper, cluster.controller()), random))
                        .forEach(Server::kill);
            }
            case KILL_IN_MOVE -> killInMove(node, random);
            case KILL_IN_SPLIT -> killInSplit(random);
            case KILL_ALL -> {
                RunLog.info(fault.toString());
                Server.killAll(cluster.servers());
            }
            case PAUSE ->
                announce(fault, oneOf(List.of(leader(random), node, cluster.controller(), cluster.zooKeeper), random))
                        .pauseFor(LONG_PAUSE);
            case CUT_OFF_LEADER -> {
                // The coordinators stay connected to the old leader, so it has the chance to serve stale reads.
                cluster.network.cut(announce(fault, leader(random)), cluster.nodes);
                Threads.sleep(faultDuration);
            }
            case PARTITION -> {
                List<Server> servers = new ArrayList<>(cluster.servers());
                Collections.shuffle(servers, random);
                int side = 1 + random.nextInt(3);
                announce(fault, servers.subList(0, side))
                        .forEach(server -> cluster.network.cut(server, servers.subList(side, servers.size())));
                Threads.sleep(faultDuration);
            }
            case WIPE_DISK, TRUNCATE_FILES, FLIP_BITS -> damageDisk(fault, node, random);
            case FILL_DISK -> announce(fault, node).volume().fillFor(faultDuration);
            case SWAP_ADDRESSES -> addresses.swap(random);
            case REUSE_ADDRESS -> addresses.reuse(random);
            case FALSE_MAJORITY -> addresses.falseMajority(random);
            case POWER_CUT_NODE -> power.cut(fault, List.of(leader(random)), random);
            case POWER_CUT_ALL -> power.cut(fault, cluster.servers(), random);
        }
    }

    private void killFor(Fault fault, Server server, Duration time) {
        announce(fault, server).kill();
        Threads.sleep(time);
    }

    private void killInMove(Server drained, Random random) {
        cluster.awaitFullyReplicated();
        Server holder = cluster.nodeWith(replica -> true)
                .filter(unused -> !holdsReplicas(drained))
                .orElse(drained);
        cluster.drain(holder);
        cluster.await(
                "a replica moves",
                status ->
                        status.getShardsList().stream().anyMatch(replica -> replica.getMove() != Move.MOVE_UNSPECIFIED)
                                || !holdsReplicas(holder));
        Server joiner = cluster.nodeWith(replica -> replica.getMove() == Move.MOVE_JOINING)
                .orElse(holder);
        killFor(
                Fault.KILL_IN_MOVE,
                oneOf(List.of(joiner, joiner, leader(random), cluster.controller(), cluster.zooKeeper), random),
                Duration.ofSeconds(1));
        cluster.ensureRunning();
        cluster.cancelDrain(holder);
    }

    /** A split takes a second or two from its change of the catalog. */
    private void killInSplit(Random random) throws IOException {
        Server victim = oneOf(List.of(leader(random), leader(random), cluster.controller(), cluster.zooKeeper), random);
        if (cluster.shards() < MAX_SHARDS) {
            cluster.awaitFullyReplicated();
            history.addShardCount(2 * cluster.shards());
            cluster.beginSplit(announce(Fault.KILL_IN_SPLIT, 2 * cluster.shards()));
        }
        Duration delay = Duration.ofMillis(random.nextInt(1000));
        if (random.nextBoolean()) {
            power.cutAfter(
                    delay, Fault.KILL_IN_SPLIT, random.nextBoolean() ? List.of(victim) : cluster.servers(), random);
        } else {
            Threads.sleep(delay);
            killFor(Fault.KILL_IN_SPLIT, victim, Duration.ofSeconds(1));
        }
    }

    private boolean holdsReplicas(Server server) {
        return FaultCluster.replicasOn(server, cluster.status(false)).findAny().isPresent();
    }

    /** Wipes or corrupts one node's disk, after full replication: three or more replicas guarantee to survive the loss of one. */
    private void damageDisk(Fault fault, Server node, Random random) throws IOException {
        cluster.awaitFullyReplicated();
        node.kill();
        if (fault == Fault.WIPE_DISK) {
            announce(fault, node).volume().wipe();
            return;
        }
        List<String> damaged = node.volume().damage(fault == Fault.TRUNCATE_FILES, random);
        announce(fault, node + " " + damaged);
        if (damaged.contains(Volume.IDENTITY_FILE)) {
            // The node is right to refuse such a directory, and tells its operator to empty it.
            node.start();
            if (!node.awaitReady() && node.lastLogLine().contains("data directory")) {
                RunLog.info(node + " refuses its damaged directory, which is emptied");
                node.kill();
                node.volume().wipe();
            }
        }
    }

    private Server leader(Random random) {
        return cluster.leaderOf(random.nextInt(cluster.shards())).orElse(oneOf(cluster.nodes, random));
    }

    private static <T> T announce(Fault fault, T victim) {
        RunLog.info(fault + " " + victim);
        return victim;
    }

    private static <T> T oneOf(List<T> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }
}
