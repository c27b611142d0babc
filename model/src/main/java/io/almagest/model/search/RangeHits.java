package io.almagest.model.search;

import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCountCollector;
import java.util.function.Consumer;

/** Passes on a range query's hits as they are found, in the form that its output asks for, and counts them. For one thread. */
public final class RangeHits {
    private final HitCollector collector;
    private long measured;

    /** @param hits gets each hit, in no order: at distance 0 if only ids are wanted, and none for a count */
    public RangeHits(SearchSpec.Range range, Consumer<Neighbour> hits) {
        this.collector = switch (range.output()) {
            case RANGE_OUTPUT_IDS -> new RangeCountCollector(range.radius(), id -> hits.accept(new Neighbour(id, 0)));
            case RANGE_OUTPUT_COUNT -> new RangeCountCollector(range.radius(), null);
            case RANGE_OUTPUT_UNSPECIFIED, UNRECOGNIZED ->
                new HitCollector() {
                    @Override
                    public double radius() {
                        return range.radius();
                    }

                    @Override
                    public void collect(String id, double distance) {
                        measured++;
                        hits.accept(new Neighbour(id, distance));
                    }
                };
        };
    }

    public HitCollector collector() {
        return collector;
    }

    public long count() {
        return collector instanceof RangeCountCollector counting ? counting.count() : measured;
    }
}
