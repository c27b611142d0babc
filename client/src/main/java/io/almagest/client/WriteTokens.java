package io.almagest.client;

import io.almagest.v1.WriteToken;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The merged write token of each collection, which gives this client read-your-writes consistency through any
 * coordinator. Safe for any thread.
 */
final class WriteTokens {
    private final Map<String, WriteToken> byName = new ConcurrentHashMap<>();

    WriteToken of(String collection) {
        return byName.getOrDefault(collection, WriteToken.getDefaultInstance());
    }

    void add(String collection, WriteToken token) {
        byName.merge(collection, token, WriteTokens::merge);
    }

    /** Whether two tokens name writes to different collections, as when one was dropped and its name reused. */
    static boolean conflict(WriteToken first, WriteToken second) {
        return !first.getCollectionId().isEmpty()
                && !second.getCollectionId().isEmpty()
                && !first.getCollectionId().equals(second.getCollectionId());
    }

    /** Takes each shard's higher position. If the collection was dropped and recreated, the later token wins. */
    static WriteToken merge(WriteToken earlier, WriteToken later) {
        if (!earlier.getCollectionId().equals(later.getCollectionId())) {
            return later.getCollectionId().isEmpty() ? earlier : later;
        }
        WriteToken.Builder both = earlier.toBuilder();
        later.getPositionsMap()
                .forEach((shard, position) ->
                        both.putPositions(shard, Math.max(position, earlier.getPositionsOrDefault(shard, 0))));
        return both.build();
    }
}
