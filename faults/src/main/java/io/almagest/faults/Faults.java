package io.almagest.faults;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.Coordinator;
import io.almagest.faults.testbed.ClusterShape;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.Server;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The entry point. A run ends with status 1 if it finds a violation. */
@Command(
        name = "faults",
        description = "Break real servers under load, and check what their clients saw.",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true)
public final class Faults {
    /** How long a replica may be down before it is replaced. Short, so that some faults outlast it. */
    private static final Duration GRACE = Duration.ofSeconds(7);

    /** Each client's pause between requests. Long enough that two cores can restart the servers of several runs beside their load. */
    private static final int PAUSE_MILLIS = 400;

    private static final Duration LONGEST_WRITE = Duration.ofSeconds(5);

    @Spec
    CommandSpec spec;

    @Option(names = "--verbose", description = "Print every call that fails.", scope = CommandLine.ScopeType.INHERIT)
    void verbose(boolean verbose) {
        RunLog.setVerbose(verbose);
    }

    public static void main(String[] arguments) {
        System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "error");
        System.exit(new CommandLine(new Faults())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }

    @Command(
            name = "inject",
            description =
                    "Inject kills, pauses, partitions, address changes, power cuts, and lost, damaged and full disks.")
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
                    int faults,
            @Option(
                            names = "--shape",
                            paramLabel = "SHAPE",
                            description = "One of ${COMPLETION-CANDIDATES} (default: seeds take them in turn).")
                    @Nullable
                    ClusterShape requestedShape,
            @Option(
                            names = "--kinds",
                            paramLabel = "FAULT",
                            split = ",",
                            description =
                                    "Only these, of ${COMPLETION-CANDIDATES} (default: all that the shape must survive).")
                    @Nullable
                    List<Fault> requestedKinds,
            @Option(
                            names = "--jobs",
                            paramLabel = "N",
                            defaultValue = "1",
                            description = "How many seeds run at once (default: 1).")
                    int jobs,
            @Option(
                            names = "--pause",
                            paramLabel = "MS",
                            defaultValue = "" + PAUSE_MILLIS,
                            description = "Between the requests of each client (default: ${DEFAULT-VALUE}).")
                    int pauseMillis) {
        if (faults < 1 || jobs < 1 || pauseMillis < 1) {
            throw new ParameterException(spec.commandLine(), "--faults, --jobs and --pause must be at least 1");
        }
        List<Run> runs = new ArrayList<>();
        for (long seed : new LinkedHashSet<>(seeds)) {
            ClusterShape shape = requestedShape != null ? requestedShape : ClusterShape.ofSeed(seed);
            List<Fault> kinds = (requestedKinds != null ? requestedKinds : List.of(Fault.values()))
                    .stream().filter(fault -> fault.appliesTo(shape)).toList();
            if (kinds.isEmpty()) {
                throw new ParameterException(
                        spec.commandLine(),
                        "none of " + requestedKinds + " suits " + shape + ", the shape of seed " + seed);
            }
            runs.add(new Run(
                    "seed-" + seed,
                    seed,
                    shape,
                    shape.nodes,
                    GRACE,
                    Duration.ofMillis(pauseMillis),
                    nemesis(kinds, faults, seed)));
        }
        return Campaign.execute(runs, jobs);
    }

    @Command(
            name = "false-majority",
            description = "Start one of five replicas on another's address, and kill two more. No write may be lost.")
    int falseMajority() {
        return execute(new Run(
                "false-majority",
                1,
                ClusterShape.FIVE_REPLICAS,
                5,
                GRACE,
                Duration.ofMillis(PAUSE_MILLIS),
                nemesis(List.of(Fault.FALSE_MAJORITY), 1, 1)));
    }

    private static Run.Scenario nemesis(List<Fault> kinds, int faults, long seed) {
        return (cluster, load, stats) -> {
            Nemesis nemesis = new Nemesis(cluster, load, kinds, stats, seed);
            for (int fault = 0; fault < faults; fault++) {
                nemesis.injectNext();
            }
            return stats.powerCutsLostNothing()
                    ? List.of("the power cuts lost no page, so they tested nothing")
                    : List.of();
        };
    }

    @Command(
            name = "failover",
            description = "Kill each of three nodes in turn. No search may fail, and no write take 5 s.")
    int failover(
            @Option(names = "--kills", paramLabel = "N", defaultValue = "6", description = "How many (default: 6).")
                    int kills) {
        return executeOnThreeNodes("failover", (cluster, load, stats) -> {
            List<String> violations = new ArrayList<>();
            for (int kill = 0; kill < kills; kill++) {
                awaitBalance(cluster);
                load.takeLongestWrite();
                Server node = cluster.nodes.get(kill % cluster.nodes.size());
                stats.count(Fault.KILL_NODE);
                node.kill();
                Threads.sleep(ClientLoad.TIMEOUT);
                Duration longest = load.takeLongestWrite();
                RunLog.info("killed " + node + "; the longest write took " + longest.toMillis() + " ms");
                if (longest.isZero() || longest.compareTo(LONGEST_WRITE) > 0) {
                    violations.add("writes did not resume within " + LONGEST_WRITE.toSeconds() + " s");
                }
                cluster.ensureRunning();
            }
            return Stream.concat(violations.stream(), failedCalls(load)).toList();
        });
    }

    @Command(
            name = "grow",
            description = "Add a fourth node. Replicas and leaders must end balanced, and no call may fail.")
    int grow() {
        return executeOnThreeNodes("grow", (cluster, load, stats) -> {
            awaitBalance(cluster);
            // Long enough for the log to be purged, so that the new node needs snapshot copies.
            Threads.sleep(Duration.ofSeconds(30));
            load.takeLongestWrite();
            cluster.addNode();
            cluster.ensureRunning();
            Stopwatch moving = Stopwatch.createStarted();
            awaitBalance(cluster);
            RunLog.info("balanced in " + moving.elapsed().toMillis() + " ms; the longest write took "
                    + load.takeLongestWrite().toMillis() + " ms");
            return failedCalls(load).toList();
        });
    }

    private static void awaitBalance(FaultCluster cluster) {
        cluster.await(
                "replicas and leaders are balanced",
                status -> cluster.isFullyReplicated(status)
                        && status.getNodesCount() == cluster.nodes.size()
                        && isEven(status, replica -> true)
                        && isEven(status, ShardStatus::getLeader));
    }

    private static boolean isEven(StatusResponse status, Predicate<ShardStatus> counted) {
        List<Long> countsPerNode = status.getNodesList().stream()
                .map(node -> status.getShardsList().stream()
                        .filter(counted)
                        .filter(replica -> replica.getNode().equals(node.getId()))
                        .count())
                .toList();
        return Collections.max(countsPerNode) - Collections.min(countsPerNode) <= 1;
    }

    private static Stream<String> failedCalls(ClientLoad load) {
        return load.failedSearches.get() + load.failedWrites.get() == 0
                ? Stream.empty()
                : Stream.of("some calls failed");
    }

    private static int executeOnThreeNodes(String name, Run.Scenario scenario) {
        return execute(new Run(
                name, 1, ClusterShape.THREE_REPLICAS, 3, Coordinator.DEFAULT_GRACE, Duration.ofMillis(100), scenario));
    }

    private static int execute(Run run) {
        return Campaign.execute(List.of(run), 1);
    }
}
