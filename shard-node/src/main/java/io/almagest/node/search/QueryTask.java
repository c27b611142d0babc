package io.almagest.node.search;

import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.PausableSearch;
import io.almagest.node.v1.QueryReport;
import io.almagest.v1.Hit;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One query of a search, with the hits that it has found and not yet reported. It pauses when those pile up, which is how a slow
 * reader slows it. For one thread at a time.
 */
abstract sealed class QueryTask implements PausableSearch.Gate permits NearestTask, RangeTask {
    final NodeSearch owner;

    /** The time that its turns have taken. */
    long nanos;

    final Queue<Neighbour> unreported = new ArrayDeque<>();
    private final int number;
    private final int maxUnreported;
    private @Nullable PausableSearch search;
    private boolean ended;

    QueryTask(NodeSearch owner, int number, int maxUnreported) {
        this.owner = owner;
        this.number = number;
        this.maxUnreported = maxUnreported;
    }

    abstract HitCollector collector();

    /** Whether the coordinator should hear from the query before it has finished. */
    abstract boolean hasEarlyReport();

    /** Adds what is particular to this kind of query, to a report that leaves no hit unreported. */
    abstract void addDetails(QueryReport.Builder report);

    final PausableSearch search() {
        if (search == null) {
            search = owner.pausable(number, this);
        }
        return search;
    }

    @Override
    public boolean isOpen(long distanceComputations) {
        return unreported.size() < maxUnreported && !owner.hasEnded();
    }

    final boolean hasReport() {
        return !ended && (search().isFinished() || unreported.size() >= maxUnreported || hasEarlyReport());
    }

    /** Whether its final report has been taken. */
    final boolean hasEnded() {
        return ended;
    }

    /** Takes about this many bytes of the hits that are still within the radius. Throws if the query has failed. */
    final QueryReport takeReport(int maxBytes, Function<Neighbour, Hit> toHit) {
        QueryReport.Builder report = QueryReport.newBuilder().setQuery(number);
        double radius = collector().radius();
        for (int bytes = 0; bytes < maxBytes && !unreported.isEmpty(); ) {
            Neighbour found = unreported.remove();
            if (found.distance() <= radius) {
                Hit hit = toHit.apply(found);
                report.addHits(hit);
                bytes += hit.getSerializedSize();
            }
        }
        if (unreported.isEmpty()) {
            ended = search().isFinished();
            if (ended) {
                report.setStats(owner.account(search().counts(), nanos));
            }
            addDetails(report);
        }
        return report.build();
    }
}
