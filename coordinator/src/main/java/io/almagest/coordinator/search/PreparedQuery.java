package io.almagest.coordinator.search;

import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Values;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Bound;
import io.almagest.v1.Filter;
import io.almagest.v1.SearchStats;
import io.almagest.v1.Value;
import java.util.Arrays;
import java.util.Optional;

/** One validated query, and the broadcast that asks it. */
public final class PreparedQuery {
    /** What the queries of a request have in common. */
    public record Options(
            Bound bound,
            int pairs,
            boolean includePayload,
            double recall,
            boolean explain,
            Optional<Filter> filter,
            double maxDistance) {}

    /** A first round costs a round trip. It pays where a distance takes at least this many nanoseconds. */
    private static final double DEAR = 2000;

    final ReadContext reading;
    final Route route;
    final Options options;
    private final Value value;
    private final Point point;
    private final Bound bound;

    /** Throws {@link InvalidInputException} unless the value can be searched for. */
    public PreparedQuery(ReadContext reading, Value value, Options options) {
        this.reading = reading;
        this.route = reading.route();
        Datum datum = Values.toDatum(value);
        this.point = route.space().point(datum);
        route.form().admit(datum);
        Limits.check("the query's size in bytes", value.getSerializedSize(), 0, Limits.OBJECT_BYTES);

        this.value = value;
        this.options = options;
        this.bound = route.collection().getIndexFault().isEmpty() ? options.bound() : Bound.BOUND_NONE;
    }

    int size() {
        return value.getSerializedSize();
    }

    /** Whether the answer, from the shards that are left, equals a scan's. */
    boolean isExact() {
        return reading.missingShards().isEmpty()
                && !reading.isStale()
                && !Queries.filtering(bound, 0, options.recall(), route.space()).isApproximateIn(route.space());
    }

    /** A start without its queries or its goal. */
    SearchStart.Builder start() {
        PivotSet pivots = route.pivots();
        SearchStart.Builder start = SearchStart.newBuilder()
                .setCollectionId(route.collection().getId())
                .setBound(bound)
                .setPairs(bound == Bound.BOUND_NONE ? 0 : options.pairs())
                .setRecall(options.recall())
                .setPivotEpoch(pivots == null ? 0 : pivots.epoch())
                .setIncludePayload(options.includePayload())
                .setExplain(options.explain())
                .setMaxDistance(options.maxDistance());
        options.filter().ifPresent(start::setFilter);
        return start;
    }

    /** The value with its distances to the pivots, which are counted in {@code stats}. */
    Query locate(SearchStats.Builder stats) {
        Query.Builder query = Query.newBuilder().setValue(value);
        PivotSet pivots = route.pivots();
        if (pivots != null && bound != Bound.BOUND_NONE) {
            Arrays.stream(pivots.distancesFrom(point)).forEach(query::addPivotDistances);
        }
        stats.setPivotDistances(query.getPivotDistancesCount());
        return query.build();
    }

    /** How many candidates each node should report before all go on with their k-th distance, or 0 not to wait. */
    int firstRound(int k, int nodes) {
        boolean pays = nodes > 1
                && route.pivots() != null
                && bound != Bound.BOUND_NONE
                && options.maxDistance() == Double.POSITIVE_INFINITY
                && route.space().referenceCost(point) >= DEAR;
        // A node's share of the k nearest varies, so each reports two standard deviations more than its mean.
        double share = (double) k / Math.max(1, nodes);
        return pays ? (int) Math.min(k, Math.ceil(share + 2 * Math.sqrt(share))) : 0;
    }
}
