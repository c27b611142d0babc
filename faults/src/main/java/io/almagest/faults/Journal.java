package io.almagest.faults;

import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Says what a run does, with the time, so that it can be laid beside the servers' logs. */
final class Journal {
    private static volatile boolean verbose;

    private Journal() {}

    static void showDetails(boolean wanted) {
        verbose = wanted;
    }

    static void say(String news) {
        System.out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + news);
    }

    static void detail(String news) {
        if (verbose) {
            say("  " + news);
        }
    }
}
