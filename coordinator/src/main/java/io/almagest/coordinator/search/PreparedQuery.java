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

/** One query, validated against its collection and ready to be broadcast to the shard nodes. */
public final class PreparedQuery {
    final ReadContext context;
    final Route route;
    final SearchSpec spec;
    private final Value value;
    private final Point point;

    /** Throws {@link InvalidInputException} unless the value can be searched for. */
    public PreparedQuery(ReadContext context, Value value, SearchSpec spec) {
        this.context = context;
        this.route = context.route();
        this.point = Values.toQueryPoint(value, route.space(), route.schema());
        Limits.check("the query's size in bytes", value.getSerializedSize(), 0, Limits.OBJECT_BYTES);

        this.value = value;
        this.spec = route.collection().getIndexFault().isEmpty() ? spec : spec.asScan();
    }

    int serializedSize() {
        return value.getSerializedSize();
    }

    /** Whether the result equals a full scan's: no shard was skipped, the read is not stale and pruning is exact. */
    boolean isExact() {
        return context.missingShards().isEmpty()
                && !context.isStale()
                && !spec.pruning().isApproximateIn(route.space());
    }

    /** The message that starts the search on a node, without its shards and queries. */
    SearchStart.Builder toSearchStart() {
        PivotSet pivots = route.pivots();
        return spec.toStart()
                .setCollectionId(route.collection().getId())
                .setPivotEpoch(pivots == null ? 0 : pivots.epoch());
    }

    private boolean usesPivots() {
        return route.pivots() != null && spec.pruning().bound() != Bound.NONE;
    }

    /** Computes the query-to-pivot distances once for all nodes, and counts them in {@code stats}. */
    Query withPivotDistances(SearchStats.Builder stats) {
        Query.Builder query = Query.newBuilder().setValue(value);
        if (usesPivots()) {
            Arrays.stream(requireNonNull(route.pivots()).distancesFrom(point)).forEach(query::addPivotDistances);
        }
        stats.setPivotDistances(query.getPivotDistancesCount());
        return query.build();
    }

    /**
     * How many candidates each node reports before it waits for the global k-th distance, or 0 for no such first round.
     * The wait pays only where distances are expensive.
     */
    int firstRoundSize(int nodes) {
        int k = spec.nearest().k();
        boolean worthwhile = nodes > 1
                && usesPivots()
                && spec.nearest().maxDistance() == Double.POSITIVE_INFINITY
                && route.space().referenceCost(point) >= CostModel.EXPENSIVE_DISTANCE;
        // A node's share of the k nearest varies, so each reports two standard deviations more than its mean.
        double share = (double) k / Math.max(1, nodes);
        return worthwhile ? (int) Math.min(k, Math.ceil(share + 2 * Math.sqrt(share))) : 0;
    }
}
