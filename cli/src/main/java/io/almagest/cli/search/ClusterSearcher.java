package io.almagest.cli.search;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import io.almagest.client.RemoteCollection;
import io.almagest.index.search.Neighbour;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Searches a collection. */
record ClusterSearcher(RemoteCollection collection, io.almagest.v1.Bound bound, int pairs, boolean allowPartial)
        implements Searcher {
    @Override
    public List<KnnResponse> nearest(List<Value> queries, int k) {
        try {
            return collection.knnBatch(KnnBatchRequest.newBuilder()
                    .addAllQueries(queries)
                    .setK(k)
                    .setBound(bound)
                    .setPairs(pairs)
                    .setAllowPartial(allowPartial)
                    .setIncludePayload(true)
                    .build());
        } catch (StatusRuntimeException refusal) {
            throw blameQuery(refusal);
        }
    }

    @Override
    public KnnResponse within(Value query, double radius) {
        RangeRequest request = RangeRequest.newBuilder()
                .setQuery(query)
                .setRadius(radius)
                .setBound(bound)
                .setPairs(pairs)
                .setAllowPartial(allowPartial)
                .setIncludePayload(true)
                .build();
        List<Hit> hits = new ArrayList<>();
        try {
            RangeResponse last = collection.range(request, hits::add);
            hits.sort(Comparator.comparingDouble(Hit::getDistance).thenComparing(Hit::getId, Neighbour::compareIds));
            return KnnResponse.newBuilder()
                    .addAllHits(hits)
                    .setExact(last.getExact())
                    .setStats(last.getStats())
                    .addAllMissingShards(last.getMissingShardsList())
                    .build();
        } catch (StatusRuntimeException refusal) {
            throw blameQuery(refusal);
        }
    }

    /** The server names a query by its place in the request, which means nothing to the user. */
    private static RuntimeException blameQuery(StatusRuntimeException refusal) {
        for (Any detail : StatusProto.fromStatusAndTrailers(refusal.getStatus(), refusal.getTrailers())
                .getDetailsList()) {
            if (detail.is(BadRequest.class)) {
                try {
                    BadRequest.FieldViolation violation =
                            detail.unpack(BadRequest.class).getFieldViolations(0);
                    String position = violation.getField().replaceAll("\\D", "");
                    return new BadQuery(
                            position.isEmpty() ? 0 : Integer.parseInt(position),
                            violation.getDescription().replace(violation.getField() + ": ", ""));
                } catch (InvalidProtocolBufferException e) {
                    refusal.addSuppressed(e);
                }
            }
        }
        return refusal;
    }
}
