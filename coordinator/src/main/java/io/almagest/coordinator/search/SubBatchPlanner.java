package io.almagest.coordinator.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.InlinePolicy;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.routing.CollectionReplacedException;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.model.Quoting;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Value;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Routes one request, validates its queries, and makes its {@link SubBatch}s. For one thread at a time. */
final class SubBatchPlanner {
    private final Router router;
    private final InlinePolicy inlinePolicy;
    private final SearchInput input;
    private @Nullable ReadContext read;
    private @Nullable PreparedQueries queries;
    private List<Value> values = List.of();

    SubBatchPlanner(Router router, InlinePolicy inlinePolicy, SearchInput input) {
        this.router = router;
        this.inlinePolicy = inlinePolicy;
        this.input = input;
    }

    /** The only sub-batch of a lone query, if making it is cheap and waits for nothing. */
    Optional<SubBatch> planNow() {
        if (input.queries().size() != 1 || !input.queryId().isEmpty()) {
            return Optional.empty();
        }
        values = input.queries();
        return router.beginReadNow(input.collection(), input.consistency(), input.allowPartial())
                .filter(begun -> inlinePolicy.isCheap(
                        kindOf(begun.route()), begun.route().space()))
                .flatMap(begun -> {
                    read = begun;
                    return begun.assignReplicasNow().map(assignments -> plan(0, begun, () -> assignments));
                });
    }

    /**
     * The sub-batch that begins with this query. It may wait for ZooKeeper, for read barriers and for replicas.
     *
     * @param hasResults whether the request already has some, which must not be mixed with another collection's
     */
    SubBatch plan(int firstQuery, boolean hasResults) {
        if (values.isEmpty()) {
            values = input.queryId().isEmpty() ? input.queries() : List.of(storedValue());
        }
        while (true) {
            ReadContext current = read != null
                    ? read
                    : router.beginRead(input.collection(), input.consistency(), input.allowPartial());
            read = current;
            try {
                return plan(firstQuery, current, () -> current.run(ReadContext::assignReplicas));
            } catch (CollectionReplacedException replaced) {
                if (hasResults) {
                    throw ErrorCode.NO_SUCH_COLLECTION.because(
                            "'" + input.collection() + "' was dropped and created again during the search; ask again");
                }
                read = null;
                queries = null;
            }
        }
    }

    /** Gives the next sub-batch its own retries, since the last one has been answered. */
    void forgetFailures() {
        requireNonNull(read).forgetFailures();
    }

    /** Validates before it assigns, so that a bad query is refused as such even while shards are down. */
    private SubBatch plan(int firstQuery, ReadContext current, Supplier<List<ReadContext.NodeAssignment>> assignments) {
        long began = System.nanoTime();
        boolean timed = queries == null && values.size() == 1;
        PreparedQueries prepared = queries != null ? queries : new PreparedQueries(current.route(), input, values);
        queries = prepared;
        SearchStart start = prepared.toStart(firstQuery);
        if (timed) {
            inlinePolicy.record(kindOf(current.route()), System.nanoTime() - began);
        }
        return values.isEmpty()
                ? new SubBatch(0, start, current, List.of(), false, false)
                : new SubBatch(
                        firstQuery,
                        start,
                        current,
                        assignments.get(),
                        prepared.isApproximate(),
                        prepared.gainsByRounds(firstQuery));
    }

    /** Preparing a query costs the same however many objects there are. */
    private InlinePolicy.Kind kindOf(Route route) {
        return InlinePolicy.Kind.of(route.collection().getId(), route.pivotEpoch(), input.spec(), values.get(0), 0);
    }

    /** This lookup is never partial, even if the search is. */
    private Value storedValue() {
        String id = input.queryId();
        return router
                .read(input.collection(), input.consistency(), false, context -> ObjectReader.get(context, List.of(id)))
                .getObjectsList()
                .stream()
                .findAny()
                .orElseThrow(() -> ErrorCode.NO_SUCH_OBJECT.because(
                        "'" + input.collection() + "' has no object " + Quoting.quote(id)))
                .getValue();
    }
}
