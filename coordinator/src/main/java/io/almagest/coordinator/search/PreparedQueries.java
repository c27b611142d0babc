package io.almagest.coordinator.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.bound.Bound;
import io.almagest.index.cost.CostModel;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.Limits;
import io.almagest.model.Values;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Value;
import java.util.ArrayList;
import java.util.List;

/** A request's queries, validated against their collection and ready to be broadcast to the shard nodes. */
final class PreparedQueries {
    // A batch goes to the nodes in sub-batches, each limited in its queries, in its hits and in its bytes.
    private static final int MAX_QUERIES_PER_SUB_BATCH = 256;
    private static final int MAX_HITS_PER_SUB_BATCH = 32_768;
    private static final int MAX_BYTES_PER_SUB_BATCH = Limits.CHUNK_BYTES;

    private final Route route;
    private final SearchSpec spec;
    private final List<Value> values;
    private final List<Point> points = new ArrayList<>();

    /** Throws unless every value can be searched for. */
    PreparedQueries(Route route, SearchInput input, List<Value> values) {
        input.spec().pruning().checkExactIn(route.space());
        this.route = route;
        this.spec = route.collection().getIndexFault().isEmpty()
                ? input.spec()
                : input.spec().asScan();
        this.values = values;
        ValueSchema schema = route.schema();
        for (Value value : values) {
            try {
                Point point = Values.toQueryPoint(value, route.space(), schema);
                Limits.check("the query's size in bytes", value.getSerializedSize(), 0, Limits.OBJECT_BYTES);
                points.add(point);
            } catch (InvalidInputException invalid) {
                String field = input.fieldOf(points.size());
                throw ErrorCode.invalidField(field, invalid.at(field));
            }
        }
    }

    /** The message that starts a sub-batch on a node, without its shards. The query-to-pivot distances are computed here. */
    SearchStart toStart(int firstQuery) {
        SearchStart.Builder start =
                spec.toStart().setCollectionId(route.collection().getId()).setPivotEpoch(route.pivotEpoch());
        int end = endOfSubBatch(firstQuery);
        for (int first = firstQuery; first < end; first += PivotSet.POINTS_AT_A_TIME) {
            Threads.checkCancelled();
            double[][] distances =
                    pivotDistances(points.subList(first, Math.min(end, first + PivotSet.POINTS_AT_A_TIME)));
            for (int i = 0; i < distances.length; i++) {
                Query.Builder query = Query.newBuilder().setValue(values.get(first + i));
                for (double distance : distances[i]) {
                    query.addPivotDistances(distance);
                }
                start.addQueries(query);
            }
        }
        return start.build();
    }

    private int endOfSubBatch(int firstQuery) {
        int limit = Math.min(values.size(), firstQuery + maxQueriesPerSubBatch());
        int end = firstQuery;
        for (int bytes = 0; end < limit && bytes < MAX_BYTES_PER_SUB_BATCH; end++) {
            bytes += values.get(end).getSerializedSize();
        }
        return end;
    }

    /** Each row is empty if the nodes are unlikely to use the pivots. */
    private double[][] pivotDistances(List<Point> some) {
        return usesPivots()
                        && !(spec.pruning().bound() == Bound.AUTO
                                && route.space().prefersCandidateSource())
                ? requireNonNull(route.pivots()).distancesFromEach(some)
                : new double[some.size()][0];
    }

    private int maxQueriesPerSubBatch() {
        return spec.goal() instanceof SearchSpec.Nearest nearest
                ? Math.min(MAX_QUERIES_PER_SUB_BATCH, MAX_HITS_PER_SUB_BATCH / nearest.k())
                : MAX_QUERIES_PER_SUB_BATCH;
    }

    private boolean usesPivots() {
        return route.pivots() != null && spec.pruning().bound() != Bound.NONE;
    }

    boolean isApproximate() {
        return spec.pruning().isApproximateIn(route.space());
    }

    /** Whether a kNN's distances are so expensive that its nodes do better to wait for each other's radius. */
    boolean gainsByRounds(int query) {
        return usesPivots()
                && spec.goal() instanceof SearchSpec.Nearest nearest
                && nearest.maxDistance() == Double.POSITIVE_INFINITY
                && route.space().referenceCost(points.get(query)) >= CostModel.EXPENSIVE_DISTANCE;
    }
}
