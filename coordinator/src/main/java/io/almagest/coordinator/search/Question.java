package io.almagest.coordinator.search;

import io.almagest.cluster.wire.Values;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.pivot.PivotSet;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Bound;
import io.almagest.v1.Value;

/** One validated query, and the broadcast that asks it. */
public final class Question {
    /** What the queries of a request have in common. */
    public record Options(Bound bound, int pairs, boolean allowPartial, boolean includePayload) {}

    final Route route;
    final Options options;
    private final Value query;

    /** Throws {@link InvalidInputException} unless the value can be searched for. */
    public Question(Route route, Value query, Options options) {
        route.space().check(Values.toDatum(query));
        this.route = route;
        this.query = query;
        this.options = options;
    }

    SearchStart.Builder broadcast() {
        SearchStart.Builder start = SearchStart.newBuilder()
                .setCollectionId(route.collection().getId())
                .setQuery(query)
                .setBound(options.bound())
                .setPairs(options.pairs())
                .setIncludePayload(options.includePayload());
        PivotSet pivots = route.pivots();
        if (pivots != null && options.bound() != Bound.BOUND_NONE) {
            start.setPivotEpoch(pivots.epoch());
            for (double distance : pivots.distancesFrom(route.space().point(Values.toDatum(query)))) {
                start.addPivotDistances(distance);
            }
        }
        return start;
    }
}
