package io.almagest.coordinator.routing;

import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Consistency;
import io.almagest.v1.WriteToken;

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

    /** The log position that the read's token requires of a shard. A token of another collection requires nothing. */
    long tokenPosition(String collectionId, int shard) {
        return after.getCollectionId().equals(collectionId) ? after.getPositionsOrDefault(shard, 0) : 0;
    }
}
