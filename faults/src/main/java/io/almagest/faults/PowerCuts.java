package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Journal;
import io.almagest.faults.testbed.PageCache.Trap;
import io.almagest.faults.testbed.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Kills servers, mostly in the middle of a sync, and loses a random part of what they had not synced. */
final class PowerCuts {
    private static final Trap RAFT_LOG = new Trap(3, "log_");
    private static final Trap ROCKSDB_TABLE = new Trap(1, ".sst");

    /** If no such sync comes in this time, the power goes all the same. */
    private static final Duration TRAP_WAIT = Duration.ofSeconds(10);

    private final FaultCluster rig;
    private final Load load;
    private final Tally tally;

    PowerCuts(FaultCluster rig, Load load, Tally tally) {
        this.rig = rig;
        this.load = load;
        this.tally = tally;
    }

    void cut(Fault fault, List<Server> servers, Random dice) throws IOException {
        String moment = switch (dice.nextInt(6)) {
            case 0 -> killAfter(Duration.ofMillis(dice.nextInt(2000)), servers);
            case 1 -> killInSync(ROCKSDB_TABLE, "a RocksDB table", servers);
            default -> killInSync(RAFT_LOG, "a Raft log", servers);
        };
        int lost = 0;
        int inLogs = 0;
        for (Server server : servers) {
            for (Map.Entry<Path, Integer> loss : server.volume().cutPower(dice).entrySet()) {
                Journal.detail(server + " lost " + loss.getValue() + " pages of " + loss.getKey());
                lost += loss.getValue();
                inLogs += loss.getKey().getFileName().toString().contains(RAFT_LOG.fileName()) ? loss.getValue() : 0;
            }
        }
        tally.countLostPages(lost, inLogs);
        Journal.say(fault + (servers.size() == 1 ? " " + servers.get(0) : "") + " " + moment + ": " + lost
                + " unsynced pages lost, " + inLogs + " of them in Raft logs");
        rig.ensureRunning();
        load.audit();
    }

    private static String killAfter(Duration time, List<Server> servers) {
        Threads.sleep(time);
        Server.killAll(servers);
        return "at an arbitrary moment";
    }

    /** All have the trap, so one entry can be torn on several replicas. The first to be caught takes the rest with it. */
    private static String killInSync(Trap trap, String file, List<Server> servers) throws IOException {
        for (Server server : servers) {
            server.volume().pageCache().set(trap);
        }
        boolean caught = Threads.waitUntil(() -> !servers.stream().allMatch(Server::isAlive), TRAP_WAIT);
        Server.killAll(servers);
        servers.forEach(server -> server.volume().pageCache().clearTrap());
        return (caught ? "in a sync of " : "after waiting in vain for a sync of ") + file;
    }
}
