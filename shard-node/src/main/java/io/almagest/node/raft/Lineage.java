package io.almagest.node.raft;

import io.almagest.cluster.catalog.Splits;
import io.almagest.stored.v1.CollectionRecord;
import java.util.OptionalInt;

/**
 * What the catalog says of one shard's part in its collection's {@link Splits}.
 *
 * @param parent the shard that it must be copied from, while it is being founded
 */
record Lineage(int splitEpoch, OptionalInt parent, boolean hasFoundingChild) {

    static Lineage of(CollectionRecord collection, int shard) {
        return new Lineage(
                Splits.splitEpoch(collection),
                Splits.parentOf(collection, shard),
                Splits.hasFoundingChild(collection, shard));
    }
}
