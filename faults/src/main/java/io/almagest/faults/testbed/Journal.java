package io.almagest.faults.testbed;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

/** Says what a run does, with the time, so that it can be laid beside the servers' logs. */
public final class Journal {
    private static final ThreadLocal<String> PREFIX = new InheritableThreadLocal<>();

    private static volatile boolean verbose;

    private Journal() {}

    public static void showDetails(boolean wanted) {
        verbose = wanted;
    }

    /** Puts a run's name on the lines of this thread, and of the threads that it starts. */
    public static void nameRun(String name) {
        PREFIX.set(name + ": ");
    }

    public static void say(String news) {
        System.out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " "
                + Objects.requireNonNullElse(PREFIX.get(), "") + news);
    }

    public static void detail(String news) {
        if (verbose) {
            say("  " + news);
        }
    }
}
