package io.almagest.faults.testbed;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

/** Prints a run's events with timestamps, so that they can be correlated with the servers' logs. */
public final class RunLog {
    private static final ThreadLocal<String> PREFIX = new InheritableThreadLocal<>();

    private static volatile boolean verbose;

    private RunLog() {}

    public static void setVerbose(boolean enabled) {
        verbose = enabled;
    }

    /** Prefixes the run's name to the lines of the calling thread, and of the threads that it starts. */
    public static void setRunName(String name) {
        PREFIX.set(name + ": ");
    }

    public static void info(String message) {
        System.out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " "
                + Objects.requireNonNullElse(PREFIX.get(), "") + message);
    }

    public static void debug(String message) {
        if (verbose) {
            info("  " + message);
        }
    }
}
