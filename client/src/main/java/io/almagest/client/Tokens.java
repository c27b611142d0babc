package io.almagest.client;

import io.almagest.v1.WriteToken;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What a client has written to each collection, so that it reads that through any coordinator. Safe for any thread. */
final class Tokens {
    private final Map<String, WriteToken> byName = new ConcurrentHashMap<>();

    WriteToken of(String collection) {
        return byName.getOrDefault(collection, WriteToken.getDefaultInstance());
    }

    void add(String collection, WriteToken token) {
        byName.merge(collection, token, Tokens::merged);
    }

    /** The later wins if they are of different collections with one name. */
    static WriteToken merged(WriteToken earlier, WriteToken later) {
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
