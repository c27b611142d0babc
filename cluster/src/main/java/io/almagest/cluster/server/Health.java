package io.almagest.cluster.server;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;

/** The health checks of one process's components, run on demand. Safe for any thread. */
public final class Health {
    /** How bad a problem is. */
    public enum Severity {
        /** The process serves, but not everything. */
        DEGRADED,
        /** The process does not serve, and the component is trying to recover. */
        DOWN,
        /** The component cannot recover, so the process must end. */
        FATAL
    }

    /** What is wrong with a component. Anyone may read the text, so it names no collection and no path. */
    public record Problem(Severity severity, String text) {}

    /** Checks one component, without blocking. */
    public interface Check {
        Optional<Problem> run();
    }

    private final List<Check> checks = new CopyOnWriteArrayList<>();

    /** Adds a check, until the result is closed. */
    public AutoCloseable watch(Check check) {
        checks.add(check);
        return () -> checks.remove(check);
    }

    /** Adds a check that reports one fixed problem whenever {@code isHealthy} is false. */
    public AutoCloseable watch(BooleanSupplier isHealthy, Severity severity, String problemText) {
        return watch(
                () -> isHealthy.getAsBoolean() ? Optional.empty() : Optional.of(new Problem(severity, problemText)));
    }

    public List<Problem> problems() {
        return checks.stream().flatMap(check -> check.run().stream()).distinct().toList();
    }

    public static boolean allowServing(List<Problem> problems) {
        return problems.stream().allMatch(problem -> problem.severity() == Severity.DEGRADED);
    }

    /** Blocks until a check reports a fatal problem, and returns its text. */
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
