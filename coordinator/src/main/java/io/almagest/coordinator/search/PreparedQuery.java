package io.almagest.coordinator.search;

import static java.util.Objects.requireNonNull;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.bound.Bound;
import io.almagest.index.cost.CostModel;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.model.Limits;
import io.almagest.model.Values;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.SearchStats;
import io.almagest.v1.Value;
import java.util.Arrays;

/** One query, checked against its collection and ready to be broadcast to the shard nodes. */
public final class PreparedQuery {
    final ReadContext reading;
    final Route route;
    final SearchSpec spec;
    private final Value value;
    private final Point point;

    /** Throws {@link InvalidInputException} unless the value can be searched for. */
    public PreparedQuery(ReadContext reading, Value value, SearchSpec spec) {
        this.reading = reading;
        this.route = reading.route();
        this.point = Values.toQueryPoint(value, route.space(), route.schema());
        Limits.check("the query's size in bytes", value.getSerializedSize(), 0, Limits.OBJECT_BYTES);

        this.value = value;
        this.spec = route.collection().getIndexFault().isEmpty() ? spec : spec.asScan();
    }

    int size() {
        return value.getSerializedSize();
    }

    /** Whether the answer, from the shards that are left, equals a scan's. */
    boolean isExact() {
        return reading.missingShards().isEmpty()
                && !reading.isStale()
                && !spec.pruning().isApproximateIn(route.space());
    }

    /** The message that starts the search on a node, without its shards and queries. */
    SearchStart.Builder start() {
        PivotSet pivots = route.pivots();
        return spec.toStart()
                .setCollectionId(route.collection().getId())
                .setPivotEpoch(pivots == null ? 0 : pivots.epoch());
    }

    private boolean usesPivots() {
        return route.pivots() != null && spec.pruning().bound() != Bound.NONE;
    }

    /** The value with its distances to the pivots, which are counted in {@code stats}. */
    Query locate(SearchStats.Builder stats) {
        Query.Builder query = Query.newBuilder().setValue(value);
        if (usesPivots()) {
            Arrays.stream(requireNonNull(route.pivots()).distancesFrom(point)).forEach(query::addPivotDistances);
        }
        stats.setPivotDistances(query.getPivotDistancesCount());
        return query.build();
    }

    /** How many candidates each node should report before all go on with their k-th distance, or 0 not to wait. */
    int firstRound(int nodes) {
        int k = spec.nearest().k();
        boolean pays = nodes > 1
                && usesPivots()
                && spec.nearest().maxDistance() == Double.POSITIVE_INFINITY
                && route.space().referenceCost(point) >= CostModel.EXPENSIVE_DISTANCE;
        // A node's share of the k nearest varies, so each reports two standard deviations more than its mean.
        double share = (double) k / Math.max(1, nodes);
        return pays ? (int) Math.min(k, Math.ceil(share + 2 * Math.sqrt(share))) : 0;
    }
}
