package io.almagest.faults;

import com.google.common.base.Stopwatch;
import com.google.common.base.Throwables;
import io.almagest.faults.testbed.ClusterShape;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.RunLog;
import io.almagest.faults.testbed.ServerJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * One scenario, executed on a new cluster under load.
 *
 * @param grace how long a replica may be down before it is replaced
 * @param pause between the requests of each client
 */
record Run(String name, long seed, ClusterShape shape, int nodes, Duration grace, Duration pause, Scenario scenario) {
    interface Scenario {
        /** Injects faults, and returns the violations that the scenario finds itself, beyond those in the history. */
        List<String> execute(FaultCluster cluster, ClientLoad load, RunStats stats) throws IOException;
    }

    record Outcome(Run run, boolean passed, Duration elapsed, RunStats stats) {
        String verdict() {
            return (passed ? "passed" : "FAILED") + " in " + elapsed.toSeconds() + " s, with " + run.shape;
        }
    }

    Outcome execute() {
        Path logs = ServerJvm.ROOT.resolve("target/faults").resolve(name);
        RunLog.setRunName(name);
        RunLog.info("begins, with " + shape + " on " + nodes + " nodes");
        Stopwatch stopwatch = Stopwatch.createStarted();
        RunStats stats = new RunStats();
        List<String> violations = new ArrayList<>();
        try (FaultCluster cluster = FaultCluster.start(logs, shape, nodes, grace)) {
            IdleCollections idle = IdleCollections.create(cluster, seed);
            try (ClientLoad load = new ClientLoad(cluster, seed, pause)) {
                try {
                    violations.addAll(scenario.execute(cluster, load, stats));
                    violations.addAll(load.finish());
                } catch (IllegalStateException failure) {
                    violations.addAll(load.abandon());
                    throw failure;
                } finally {
                    stats.add(load.clientStats());
                }
            }
            violations.addAll(idle.verify());
        } catch (IllegalStateException failure) {
            violations.add(String.valueOf(failure.getMessage()));
        } catch (IOException | RuntimeException unexpected) {
            violations.add(Throwables.getStackTraceAsString(unexpected));
        }
        stats.summary().forEach(RunLog::info);
        violations.forEach(violation -> RunLog.info("VIOLATION: " + violation));
        Outcome outcome = new Outcome(this, violations.isEmpty(), stopwatch.elapsed(), stats);
        RunLog.info(outcome.verdict() + (outcome.passed ? "" : "; the servers' logs are in " + logs));
        return outcome;
    }
}
