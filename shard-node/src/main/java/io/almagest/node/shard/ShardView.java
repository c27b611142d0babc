package io.almagest.node.shard;

import io.almagest.index.segment.Segment;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Space;
import io.almagest.node.store.StoreView;
import io.almagest.v1.DataObject;
import java.util.List;
import java.util.Optional;

/** A shard's index and store at one position. */
public record ShardView(Space space, Snapshot index, StoreView objects, long position) implements SearchView {
    @Override
    public List<Segment> segments() {
        return index.segments();
    }

    @Override
    public Optional<DataObject> object(String id) {
        return objects.get(id);
    }

    @Override
    public void close() {
        objects.close();
    }
}
