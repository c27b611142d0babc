package io.almagest.cluster.catalog;

import com.google.common.base.Stopwatch;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.apache.zookeeper.WatchedEvent;

/**
 * The collections that ZooKeeper's events have named since they were last read, so that one change does not cost a read
 * of them all. Safe for any thread.
 */
final class ChangedCollections {
    private static final String PREFIX = Znodes.COLLECTIONS + "/";

    /** Bounds how long an event that was lost in some unforeseen way can matter. */
    private static final Duration FULL_READ_PERIOD = Duration.ofSeconds(30);

    private final Set<String> names = new HashSet<>();
    private final Stopwatch sinceFullRead = Stopwatch.createStarted();
    private boolean watching;
    private boolean complete;

    synchronized void onEvent(WatchedEvent event) {
        String path = event.getPath();
        if (path == null) {
            // The connection has changed, and events are not replayed.
            watching = false;
        } else if (path.startsWith(PREFIX) && path.indexOf('/', PREFIX.length()) < 0) {
            names.add(path.substring(PREFIX.length()));
        }
    }

    /** Records that events arrive from now on. Earlier changes are unknown, so the next read is a full one. */
    synchronized void watchIsSet() {
        watching = true;
        complete = false;
    }

    /** Records that the names that {@link #take} returned could not be read, so the next read is a full one. */
    synchronized void readFailed() {
        complete = false;
    }

    /** The names to read again, or empty if all must be read. */
    synchronized Optional<Set<String>> take() {
        Set<String> taken = Set.copyOf(names);
        names.clear();
        if (watching && complete && sinceFullRead.elapsed().compareTo(FULL_READ_PERIOD) < 0) {
            return Optional.of(taken);
        }
        complete = true;
        sinceFullRead.reset().start();
        return Optional.empty();
    }
}
