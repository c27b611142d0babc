package io.almagest.faults;

import java.util.Locale;

/** The clients' request counts. Writes are counted by object, and failed writes by attempt. */
record ClientStats(long writes, long searches, long failedWrites, long failedSearches) {
    static final ClientStats NONE = new ClientStats(0, 0, 0, 0);

    ClientStats plus(ClientStats other) {
        return new ClientStats(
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
