package io.almagest.node.shard;

import io.almagest.cluster.server.Threads;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.term.Condition;
import io.almagest.model.PayloadTerms;
import io.almagest.node.store.StoreView;
import io.almagest.v1.DataObject;
import java.util.Iterator;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the objects of a shard that match a filter's condition: through the index, or by scanning the store if the
 * condition is not selective.
 */
public final class FilterMatches {
    /** Up to this many ids are taken from the index and sorted for each page. */
    private static final int MAX_IDS_TO_SORT = 20_000;

    private FilterMatches() {}

    public static long count(Snapshot index, Condition condition) {
        return index.matching(condition).stream().mapToLong(Segment::liveCount).sum();
    }

    /** Visits the matches whose ids come after {@code id}, in order, for as long as the visitor returns true. */
    public static void scanAfter(String id, ShardView view, Condition condition, Predicate<DataObject> visitor) {
        if (view.index().maxMatches(condition) > MAX_IDS_TO_SORT) {
            view.objects().scanAfter(id, object -> {
                Threads.checkCancelled();
                return !matches(object, condition) || visitor.test(object);
            });
            return;
        }
        Iterator<String> ids = view.index().matching(condition).stream()
                .flatMap(Segment::liveIds)
                .filter(other -> Neighbour.compareIds(other, id) > 0)
                .sorted(Neighbour::compareIds)
                .iterator();
        while (ids.hasNext() && visitor.test(view.objects().get(ids.next()).orElseThrow())) {}
    }

    /**
     * Visits the ids of all matches. They are the same with or without a loaded index, so all replicas delete the same
     * objects.
     */
    static void forEachId(@Nullable Snapshot index, StoreView objects, Condition condition, Consumer<String> receiver) {
        if (index != null) {
            index.matching(condition).forEach(segment -> segment.liveIds().forEach(receiver));
            return;
        }
        objects.scanAfter("", object -> {
            if (matches(object, condition)) {
                receiver.accept(object.getId());
            }
            return true;
        });
    }

    private static boolean matches(DataObject object, Condition condition) {
        return condition.matches(object.getId(), PayloadTerms.of(object.getPayloadMap()));
    }
}
