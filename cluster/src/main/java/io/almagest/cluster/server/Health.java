package io.almagest.cluster.server;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;

/** The state of every part of one process, asked for when it is wanted. Safe for any thread. */
public final class Health {
    /** How bad a problem is. */
    public enum Severity {
        /** The process serves, but not everything. */
        DEGRADED,
        /** The process does not serve, and the part is trying to recover. */
        DOWN,
        /** The part cannot recover, so the process must end. */
        FATAL
    }

    /** What is wrong with a part. Anyone may read the text, so it names no collection and no path. */
    public record Problem(Severity severity, String text) {}

    /** Looks at one part, without blocking. */
    public interface Check {
        Optional<Problem> run();
    }

    private final List<Check> checks = new CopyOnWriteArrayList<>();

    /** Includes a check until what this returns is closed. */
    public AutoCloseable watch(Check check) {
        checks.add(check);
        return () -> checks.remove(check);
    }

    /** Includes a part that is either well or has this one problem. */
    public AutoCloseable watch(BooleanSupplier isWell, Severity severity, String otherwise) {
        return watch(() -> isWell.getAsBoolean() ? Optional.empty() : Optional.of(new Problem(severity, otherwise)));
    }

    public List<Problem> problems() {
        return checks.stream().flatMap(check -> check.run().stream()).distinct().toList();
    }

    public static boolean allowServing(List<Problem> problems) {
        return problems.stream().allMatch(problem -> problem.severity() == Severity.DEGRADED);
    }

    /** Returns once a part has failed for good, with what is wrong. */
    public String awaitFatal() {
        while (true) {
            for (Problem problem : problems()) {
                if (problem.severity() == Severity.FATAL) {
                    return problem.text();
                }
            }
            Threads.sleep(Duration.ofSeconds(1));
        }
    }
}
