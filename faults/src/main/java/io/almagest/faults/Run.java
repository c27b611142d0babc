package io.almagest.faults;

import com.google.common.base.Stopwatch;
import com.google.common.base.Throwables;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Journal;
import io.almagest.faults.testbed.ServerJvm;
import io.almagest.faults.testbed.Shape;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * One scenario, played on a new cluster under load.
 *
 * @param grace how long a replica may be away before it is replaced
 * @param pause between the requests of each client
 */
record Run(String name, long seed, Shape shape, int nodes, Duration grace, Duration pause, Scenario scenario) {
    interface Scenario {
        /** Returns its own violations. */
        List<String> play(FaultCluster rig, Load load, Tally tally) throws IOException;
    }

    record Outcome(Run run, boolean passed, Duration taken, Tally tally) {
        String verdict() {
            return (passed ? "passed" : "FAILED") + " in " + taken.toSeconds() + " s, with " + run.shape;
        }
    }

    Outcome play() {
        Path logs = ServerJvm.ROOT.resolve("target/faults").resolve(name);
        Journal.nameRun(name);
        Journal.say("begins, with " + shape + " on " + nodes + " nodes");
        Stopwatch taken = Stopwatch.createStarted();
        Tally tally = new Tally();
        List<String> violations = new ArrayList<>();
        try (FaultCluster rig = FaultCluster.start(logs, shape, nodes, grace)) {
            IdleCollections idle = IdleCollections.create(rig, seed);
            try (Load load = new Load(rig, seed, pause)) {
                try {
                    violations.addAll(scenario.play(rig, load, tally));
                    violations.addAll(load.finish());
                } catch (IllegalStateException stuck) {
                    violations.addAll(load.abandon());
                    throw stuck;
                } finally {
                    tally.add(load.traffic());
                }
            }
            violations.addAll(idle.verify());
        } catch (IllegalStateException stuck) {
            violations.add(String.valueOf(stuck.getMessage()));
        } catch (IOException | RuntimeException unexpected) {
            violations.add(Throwables.getStackTraceAsString(unexpected));
        }
        tally.summary().forEach(Journal::say);
        violations.forEach(violation -> Journal.say("VIOLATION: " + violation));
        Outcome outcome = new Outcome(this, violations.isEmpty(), taken.elapsed(), tally);
        Journal.say(outcome.verdict() + (outcome.passed ? "" : "; the servers' logs are in " + logs));
        return outcome;
    }
}
