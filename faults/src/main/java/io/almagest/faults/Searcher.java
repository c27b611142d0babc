package io.almagest.faults;

import com.google.common.primitives.Floats;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.faults.check.History;
import io.almagest.faults.check.ReadMode;
import io.almagest.v1.Consistency;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.WriteToken;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.Random;

/** Sends kNN and range queries in one read mode, through the Java client, and records the answers. */
final class Searcher {
    private final ReadMode mode;
    private final ClientLoad load;
    private final List<RemoteCollection> coordinators;
    private final Random random;

    /** @param coordinators a handle on the collection for each coordinator, or a single handle that fails over between them */
    Searcher(ReadMode mode, ClientLoad load, List<RemoteCollection> coordinators, long seed) {
        this.mode = mode;
        this.load = load;
        this.coordinators = coordinators;
        this.random = new Random(seed);
    }

    void searchOnce() {
        int coordinator = random.nextInt(coordinators.size());
        RemoteCollection collection = coordinators
                .get(coordinator)
                .withTimeout(ClientLoad.TIMEOUT)
                .withConsistency(
                        switch (mode) {
                            case STRONG -> Consistency.CONSISTENCY_STRONG;
                            case STALE -> Consistency.CONSISTENCY_STALE;
                            case READ_YOUR_WRITES, TOKEN -> Consistency.CONSISTENCY_UNSPECIFIED;
                        });
        float[] query =
                Floats.toArray(random.ints(History.DIMENSION, 0, 16).boxed().toList());
        int k = random.nextBoolean() ? 0 : 1 + random.nextInt(200);
        double radius = 10 + random.nextInt(6);
        boolean partial = random.nextInt(4) == 0;
        long began = load.history.now();
        WriteToken token = mode == ReadMode.TOKEN ? load.token() : WriteToken.getDefaultInstance();
        try {
            KnnResponse answer = k > 0
                    ? collection.knn(KnnRequest.newBuilder()
                            .setQuery(Data.vector(query))
                            .setK(k)
                            .setAllowPartial(partial)
                            .setIncludePayload(true)
                            .setAfter(token)
                            .build())
                    : range(
                            collection,
                            RangeRequest.newBuilder()
                                    .setQuery(Data.vector(query))
                                    .setRadius(radius)
                                    .setAllowPartial(partial)
                                    .setIncludePayload(true)
                                    .setAfter(token)
                                    .build());
            load.recordSearch(new History.Search(
                    mode,
                    coordinator,
                    began,
                    load.history.now(),
                    query,
                    k,
                    radius,
                    answer.getHitsList().stream().map(Searcher::found).toList(),
                    answer.getExact(),
                    answer.getMissingShardsList()));
        } catch (StatusRuntimeException failure) {
            load.searchFailed(failure);
        }
    }

    private static KnnResponse range(RemoteCollection collection, RangeRequest request) {
        KnnResponse.Builder answer = KnnResponse.newBuilder();
        RangeResponse last = collection.range(request, answer::addHits);
        return answer.setExact(last.getExact())
                .addAllMissingShards(last.getMissingShardsList())
                .build();
    }

    private static History.Found found(Hit hit) {
        return new History.Found(
                Integer.parseInt(hit.getId()),
                (int) hit.getPayloadOrThrow(ClientLoad.VERSION).getInteger(),
                hit.getDistance());
    }
}
