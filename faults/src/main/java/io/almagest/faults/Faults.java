package io.almagest.faults;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.Coordinator;
import io.almagest.faults.rig.Rig;
import io.almagest.faults.rig.Server;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. A run ends with status 1 if it finds a violation. */
@Command(
        name = "faults",
        description = "Break real servers under load, and check what their clients saw.",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true)
public final class Faults {
    /** Short, so that some faults outlast it. */
    private static final Duration GRACE = Duration.ofSeconds(7);

    private static final Duration LONGEST_WRITE = Duration.ofSeconds(5);

    private interface Scenario {
        /** Returns its own violations. */
        List<String> play(Rig rig, Load load) throws IOException;
    }

    @Option(names = "--verbose", description = "Print every call that fails.", scope = CommandLine.ScopeType.INHERIT)
    void verbose(boolean wanted) {
        Journal.showDetails(wanted);
    }

    public static void main(String[] arguments) {
        System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "error");
        System.exit(new CommandLine(new Faults()).execute(arguments));
    }

    @Command(
            name = "inject",
            description = "Inject faults into four nodes: kills, pauses, partitions, and lost, damaged and full disks.")
    int inject(
            @Option(
                            names = "--seeds",
                            paramLabel = "N",
                            split = ",",
                            defaultValue = "1",
                            description = "A run for each (default: 1).")
                    List<Long> seeds,
            @Option(
                            names = "--faults",
                            paramLabel = "N",
                            defaultValue = "20",
                            description = "In each run (default: 20).")
                    int faults)
            throws IOException {
        int status = 0;
        for (long seed : seeds) {
            status |= run("seed-" + seed, seed, 4, GRACE, (rig, load) -> {
                Nemesis nemesis = new Nemesis(rig, seed);
                Map<Nemesis.Fault, Integer> injected = new EnumMap<>(Nemesis.Fault.class);
                for (int fault = 0; fault < faults; fault++) {
                    injected.merge(nemesis.strike(), 1, Integer::sum);
                }
                Journal.say(faults + " faults: " + injected);
                return List.of();
            });
        }
        return status;
    }

    @Command(
            name = "failover",
            description = "Kill each of three nodes in turn. No search may fail, and no write take 5 s.")
    int failover(
            @Option(names = "--kills", paramLabel = "N", defaultValue = "6", description = "How many (default: 6).")
                    int kills)
            throws IOException {
        return run("failover", 1, 3, Coordinator.DEFAULT_GRACE, (rig, load) -> {
            List<String> violations = new ArrayList<>();
            for (int kill = 0; kill < kills; kill++) {
                awaitBalance(rig);
                load.longestWrite();
                Server node = rig.nodes.get(kill % rig.nodes.size());
                node.kill();
                Threads.sleep(Load.TIMEOUT);
                Duration longest = load.longestWrite();
                Journal.say("killed " + node + "; the longest write took " + longest.toMillis() + " ms");
                if (longest.isZero() || longest.compareTo(LONGEST_WRITE) > 0) {
                    violations.add("writes did not resume within " + LONGEST_WRITE.toSeconds() + " s");
                }
                rig.ensureRunning();
            }
            return Stream.concat(violations.stream(), failedCalls(load)).toList();
        });
    }

    @Command(
            name = "grow",
            description = "Add a fourth node. Replicas and leaders must end balanced, and no call may fail.")
    int grow() throws IOException {
        return run("grow", 1, 3, Coordinator.DEFAULT_GRACE, (rig, load) -> {
            awaitBalance(rig);
            // Long enough for the log to be purged, so that the new node needs copies.
            Threads.sleep(Duration.ofSeconds(30));
            load.longestWrite();
            rig.addNode();
            rig.ensureRunning();
            Stopwatch moving = Stopwatch.createStarted();
            awaitBalance(rig);
            Journal.say("balanced in " + moving.elapsed().toMillis() + " ms; the longest write took "
                    + load.longestWrite().toMillis() + " ms");
            return failedCalls(load).toList();
        });
    }

    private static void awaitBalance(Rig rig) {
        rig.await(
                "replicas and leaders are balanced",
                status -> Rig.isWhole(status)
                        && status.getNodesCount() == rig.nodes.size()
                        && isEven(status, replica -> true)
                        && isEven(status, ShardStatus::getLeader));
    }

    private static boolean isEven(StatusResponse status, Predicate<ShardStatus> counts) {
        List<Long> each = status.getNodesList().stream()
                .map(node -> status.getShardsList().stream()
                        .filter(counts)
                        .filter(replica -> replica.getNode().equals(node.getId()))
                        .count())
                .toList();
        return Collections.max(each) - Collections.min(each) <= 1;
    }

    private static Stream<String> failedCalls(Load load) {
        return load.failedSearches.get() + load.failedWrites.get() == 0
                ? Stream.empty()
                : Stream.of("some calls failed");
    }

    private static int run(String name, long seed, int nodes, Duration grace, Scenario scenario) throws IOException {
        Path logs = Path.of(System.getProperty("almagest.root"), "target", "faults", name);
        Journal.say(name + " begins");
        List<String> violations = new ArrayList<>();
        try (Rig rig = Rig.start(logs, nodes, grace);
                Load load = new Load(rig, seed)) {
            violations.addAll(scenario.play(rig, load));
            violations.addAll(load.finish());
            Journal.say(load.summary());
        } catch (IllegalStateException stuck) {
            violations.add(String.valueOf(stuck.getMessage()));
        }
        violations.forEach(violation -> Journal.say("VIOLATION: " + violation));
        Journal.say(name + (violations.isEmpty() ? " passed" : " FAILED; the servers' logs are in " + logs));
        return violations.isEmpty() ? 0 : 1;
    }
}
