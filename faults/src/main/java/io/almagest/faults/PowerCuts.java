package io.almagest.faults;

import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.PageCache.CrashPoint;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Kills servers, mostly in the middle of a sync, and loses a random part of what they had not synced. */
final class PowerCuts {
    private static final CrashPoint RAFT_LOG = new CrashPoint(3, "log_");
    private static final CrashPoint ROCKSDB_TABLE = new CrashPoint(1, ".sst");

    /** If no server hits the crash point in this time, the power is cut anyway. */
    private static final Duration CRASH_POINT_TIMEOUT = Duration.ofSeconds(10);

    private final FaultCluster cluster;
    private final ClientLoad load;
    private final RunStats stats;

    PowerCuts(FaultCluster cluster, ClientLoad load, RunStats stats) {
        this.cluster = cluster;
        this.load = load;
        this.stats = stats;
    }

    void cut(Fault fault, List<Server> servers, Random random) throws IOException {
        String when = switch (random.nextInt(6)) {
            case 0 -> killAfter(Duration.ofMillis(random.nextInt(2000)), servers);
            case 1 -> killInSync(ROCKSDB_TABLE, "a RocksDB table", servers);
            default -> killInSync(RAFT_LOG, "a Raft log", servers);
        };
        losePages(fault, servers, when, random);
    }

    void cutAfter(Duration delay, Fault fault, List<Server> servers, Random random) throws IOException {
        losePages(fault, servers, killAfter(delay, servers), random);
    }

    private void losePages(Fault fault, List<Server> servers, String when, Random random) throws IOException {
        int lost = 0;
        int inLogs = 0;
        for (Server server : servers) {
            for (Map.Entry<Path, Integer> loss :
                    server.volume().cutPower(random).entrySet()) {
                RunLog.debug(server + " lost " + loss.getValue() + " pages of " + loss.getKey());
                lost += loss.getValue();
                inLogs += loss.getKey().getFileName().toString().contains(RAFT_LOG.fileName()) ? loss.getValue() : 0;
            }
        }
        stats.countLostPages(lost, inLogs);
        RunLog.info(fault + (servers.size() == 1 ? " " + servers.get(0) : "") + " " + when + ": " + lost
                + " unsynced pages lost, " + inLogs + " of them in Raft logs");
        cluster.ensureRunning();
        load.recordStrongScan();
    }

    private static String killAfter(Duration time, List<Server> servers) {
        Threads.sleep(time);
        Server.killAll(servers);
        return "at an arbitrary moment";
    }

    /** Sets the crash point on every server, so one entry can be torn on several replicas. When the first crashes, the rest are killed. */
    private static String killInSync(CrashPoint crashPoint, String file, List<Server> servers) throws IOException {
        for (Server server : servers) {
            server.volume().pageCache().setCrashPoint(crashPoint);
        }
        boolean crashed = Threads.waitUntil(() -> !servers.stream().allMatch(Server::isAlive), CRASH_POINT_TIMEOUT);
        Server.killAll(servers);
        servers.forEach(server -> server.volume().pageCache().clearCrashPoint());
        return (crashed ? "in a sync of " : "after waiting in vain for a sync of ") + file;
    }
}
