package io.almagest.node.search;

import com.google.common.collect.Lists;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.node.shard.SearchView;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The views that one search holds. They are reference-counted, since the search may be cancelled while a worker is reading a
 * payload. One thread adds the views, before any other reads them.
 */
final class ViewSet {
    private final List<SearchView> views = new ArrayList<>();
    private final AtomicInteger references = new AtomicInteger(1);
    private final AtomicBoolean closed = new AtomicBoolean();

    /** Runs {@code use} with the views kept open; or does nothing, if their last reference has gone. */
    void ifOpen(Runnable use) {
        if (references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0) {
            try {
                use.run();
            } finally {
                release();
            }
        }
    }

    void add(SearchView view) {
        views.add(view);
    }

    int size() {
        return views.size();
    }

    Space space() {
        return views.get(0).space();
    }

    List<Segment> segments() {
        List<Segment> segments = new ArrayList<>();
        views.forEach(view -> segments.addAll(view.segments()));
        return segments;
    }

    List<Long> positions() {
        return Lists.transform(views, SearchView::position);
    }

    /** Adds a hit's payload. The shards that do not hold its id answer from their Bloom filters. */
    Hit.Builder addPayload(Hit.Builder hit) {
        for (SearchView view : views) {
            Optional<DataObject> object = view.object(hit.getId());
            if (object.isPresent()) {
                return hit.putAllPayload(object.get().getPayloadMap());
            }
        }
        throw new IllegalStateException("a hit is missing from the store that it was indexed from");
    }

    /** Idempotent. */
    void close() {
        if (!closed.getAndSet(true)) {
            release();
        }
    }

    private void release() {
        if (references.decrementAndGet() == 0) {
            views.forEach(SearchView::close);
        }
    }
}
