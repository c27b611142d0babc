package io.almagest.faults;

import java.util.Locale;

/** How much the clients did. Writes are counted by object, and failed writes by attempt. */
record Traffic(long writes, long searches, long failedWrites, long failedSearches) {
    static final Traffic NONE = new Traffic(0, 0, 0, 0);

    Traffic plus(Traffic other) {
        return new Traffic(
                writes + other.writes,
                searches + other.searches,
                failedWrites + other.failedWrites,
                failedSearches + other.failedSearches);
    }

    String summary() {
        return String.format(
                Locale.ROOT,
                "%,d objects written or deleted, %,d searches checked; %,d attempts to write and %,d searches failed or were partial",
                writes,
                searches,
                failedWrites,
                failedSearches);
    }
}
