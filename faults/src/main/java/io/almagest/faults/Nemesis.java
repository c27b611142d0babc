package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Journal;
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
 * Injects one fault at a time, and mends it. It waits for the servers to run again, but for the shards to be whole only
 * before it destroys data, so that most faults strike a cluster that is still recovering from the last.
 */
final class Nemesis {
    /** Past ZooKeeper's session time-out of 10 s. */
    private static final Duration LONG_PAUSE = Duration.ofSeconds(12);

    private final FaultCluster rig;
    private final List<Fault> kinds;
    private final AddressFaults addresses;
    private final PowerCuts power;
    private final Tally tally;
    private final Random random;
    private final Deque<Fault> deck = new ArrayDeque<>();

    Nemesis(FaultCluster rig, Load load, List<Fault> kinds, Tally tally, long seed) {
        this.rig = rig;
        this.kinds = kinds;
        this.addresses = new AddressFaults(rig, load);
        this.power = new PowerCuts(rig, load, tally);
        this.tally = tally;
        this.random = new Random(new SplittableRandom(seed).nextLong());
    }

    /** Every kind comes once before any comes again. */
    void strike() throws IOException {
        if (deck.isEmpty()) {
            List<Fault> all = new ArrayList<>(kinds);
            Collections.shuffle(all, random);
            deck.addAll(all);
        }
        Fault fault = deck.remove();
        tally.count(fault);
        inject(fault, new Random(random.nextLong()));
        rig.network.heal();
        rig.ensureRunning();
    }

    private void inject(Fault fault, Random dice) throws IOException {
        Server node = oneOf(rig.nodes, dice);
        Duration moment = Duration.ofMillis(500 + dice.nextInt(2500));
        Duration spell = Duration.ofMillis(4000 + dice.nextInt(4000));
        switch (fault) {
            case KILL_NODE -> killFor(fault, node, moment);
            case KILL_CONTROLLER -> killFor(fault, rig.controller(), moment);
            case KILL_ZOOKEEPER -> killFor(fault, rig.zooKeeper, dice.nextInt(3) == 0 ? LONG_PAUSE : moment);
            case KILL_NODE_IN_RECOVERY -> {
                killFor(fault, node, Duration.ZERO);
                node.start();
                Threads.sleep(moment.plusSeconds(1));
                List.of(node, oneOf(List.of(node, rig.zooKeeper, rig.controller()), dice))
                        .forEach(Server::kill);
            }
            case KILL_IN_MOVE -> killInMove(node, dice);
            case KILL_ALL -> {
                Journal.say(fault.toString());
                Server.killAll(rig.servers());
            }
            case PAUSE ->
                announce(fault, oneOf(List.of(leader(dice), node, rig.controller(), rig.zooKeeper), dice))
                        .pauseFor(LONG_PAUSE);
            case CUT_OFF_LEADER -> {
                // The coordinators still reach it, which is when it could give stale answers.
                rig.network.cut(announce(fault, leader(dice)), rig.nodes);
                Threads.sleep(spell);
            }
            case PARTITION -> {
                List<Server> servers = new ArrayList<>(rig.servers());
                Collections.shuffle(servers, dice);
                int side = 1 + dice.nextInt(3);
                announce(fault, servers.subList(0, side))
                        .forEach(server -> rig.network.cut(server, servers.subList(side, servers.size())));
                Threads.sleep(spell);
            }
            case WIPE_DISK, TRUNCATE_FILES, FLIP_BITS -> destroy(fault, node, dice);
            case FILL_DISK -> announce(fault, node).volume().fillFor(spell);
            case SWAP_ADDRESSES -> addresses.swap(dice);
            case REUSE_ADDRESS -> addresses.reuse(dice);
            case FALSE_MAJORITY -> addresses.falseMajority(dice);
            case POWER_CUT_NODE -> power.cut(fault, List.of(leader(dice)), dice);
            case POWER_CUT_ALL -> power.cut(fault, rig.servers(), dice);
        }
    }

    private void killFor(Fault fault, Server server, Duration time) {
        announce(fault, server).kill();
        Threads.sleep(time);
    }

    private void killInMove(Server drained, Random dice) {
        rig.awaitWhole();
        Server holder = rig.nodeWith(replica -> true)
                .filter(unused -> !holdsReplicas(drained))
                .orElse(drained);
        rig.drain(holder);
        rig.await(
                "a replica moves",
                status ->
                        status.getShardsList().stream().anyMatch(replica -> replica.getMove() != Move.MOVE_UNSPECIFIED)
                                || !holdsReplicas(holder));
        Server joiner =
                rig.nodeWith(replica -> replica.getMove() == Move.MOVE_JOINING).orElse(holder);
        killFor(
                Fault.KILL_IN_MOVE,
                oneOf(List.of(joiner, joiner, leader(dice), rig.controller(), rig.zooKeeper), dice),
                Duration.ofSeconds(1));
        rig.ensureRunning();
        rig.cancelDrain(holder);
    }

    private boolean holdsReplicas(Server server) {
        return FaultCluster.replicasOn(server, rig.status(false)).findAny().isPresent();
    }

    /** Three or more replicas promise to survive the loss of one. */
    private void destroy(Fault fault, Server node, Random dice) throws IOException {
        rig.awaitWhole();
        node.kill();
        if (fault == Fault.WIPE_DISK) {
            announce(fault, node).volume().wipe();
            return;
        }
        List<String> damaged = node.volume().damage(fault == Fault.TRUNCATE_FILES, dice);
        announce(fault, node + " " + damaged);
        if (damaged.contains(Volume.IDENTITY)) {
            // The node is right to refuse such a directory, and tells its operator to empty it.
            node.start();
            if (!node.awaitReady() && node.lastLogLine().contains("data directory")) {
                Journal.say(node + " refuses its damaged directory, which is emptied");
                node.kill();
                node.volume().wipe();
            }
        }
    }

    private Server leader(Random dice) {
        return rig.leaderOf(dice.nextInt(FaultCluster.SHARDS)).orElse(oneOf(rig.nodes, dice));
    }

    private static <T> T announce(Fault fault, T victim) {
        Journal.say(fault + " " + victim);
        return victim;
    }

    private static <T> T oneOf(List<T> choices, Random dice) {
        return choices.get(dice.nextInt(choices.size()));
    }
}
