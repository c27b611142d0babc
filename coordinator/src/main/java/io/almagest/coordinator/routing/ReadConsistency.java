package io.almagest.coordinator.routing;

import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Consistency;
import io.almagest.v1.WriteToken;
import java.util.Collections;

/** How recent the state that a read sees must be. */
public record ReadConsistency(Consistency level, WriteToken after) {
    public static final ReadConsistency DEFAULT =
            new ReadConsistency(Consistency.CONSISTENCY_UNSPECIFIED, WriteToken.getDefaultInstance());

    public boolean isStale() {
        return level == Consistency.CONSISTENCY_STALE;
    }

    void validate() {
        if (level == Consistency.UNRECOGNIZED) {
            throw new InvalidInputException("the consistency is not one that this server knows");
        }
    }

    /** Whether the read's token has a position for a shard of this number or a higher one. */
    boolean namesShardFrom(String collectionId, int shard) {
        return after.getPositionsCount() > 0
                && after.getCollectionId().equals(collectionId)
                && Collections.max(after.getPositionsMap().keySet()) >= shard;
    }

    /** The log position that the read's token requires of a shard. A token of another collection requires nothing. */
    long tokenPosition(String collectionId, int shard) {
        return after.getCollectionId().equals(collectionId) ? after.getPositionsOrDefault(shard, 0) : 0;
    }
}
