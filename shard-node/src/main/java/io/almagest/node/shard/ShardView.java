package io.almagest.node.shard;

import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Space;
import io.almagest.node.store.StoreView;

/** A shard's index and objects at one position, so that a hit's payload belongs to the value that was measured. */
public record ShardView(Space space, Snapshot index, StoreView objects, long position) implements AutoCloseable {
    @Override
    public void close() {
        objects.close();
    }
}
