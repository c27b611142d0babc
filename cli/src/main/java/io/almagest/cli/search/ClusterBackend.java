package io.almagest.cli.search;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import io.almagest.cli.where.KnownFields;
import io.almagest.client.RemoteCollection;
import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.Collection;
import io.almagest.v1.DataObject;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Searches a collection on a cluster. */
final class ClusterBackend implements SearchBackend {
    private final RemoteCollection collection;
    private final Collection description;
    private final boolean allowPartial;

    ClusterBackend(RemoteCollection collection, boolean allowPartial) {
        this.allowPartial = allowPartial;
        this.collection = collection;
        this.description = collection.describe();
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Values.kindsOf(description);
    }

    @Override
    public int dimension() {
        return description.getDimension();
    }

    @Override
    public KnownFields fields() {
        return KnownFields.of(collection);
    }

    @Override
    public Optional<Value> valueOf(String id) {
        return collection.get(List.of(id)).stream().findAny().map(DataObject::getValue);
    }

    @Override
    public List<KnnResponse> nearest(List<Value> queries, SearchSpec spec) {
        try {
            return collection.knnBatch(spec.toKnnBatchRequest()
                    .addAllQueries(queries)
                    .setAllowPartial(allowPartial)
                    .build());
        } catch (StatusRuntimeException failure) {
            if (failure.getStatus().getCode() != Status.Code.OUT_OF_RANGE || queries.size() == 1) {
                throw toInvalidQuery(failure);
            }
            // Large payloads made the response exceed its size limit.
            return List.of();
        }
    }

    @Override
    public RangeResponse within(Value query, SearchSpec spec) {
        RangeRequest request = rangeRequest(spec).setQuery(query).build();
        RangeResponse.Builder merged = RangeResponse.newBuilder();
        try {
            RangeResponse last = collection.range(
                    request,
                    request.getOutput() == RangeOutput.RANGE_OUTPUT_IDS
                            ? hit -> merged.addIds(hit.getId())
                            : merged::addHits);
            return merged.mergeFrom(last).build();
        } catch (StatusRuntimeException failure) {
            throw toInvalidQuery(failure);
        }
    }

    @Override
    public List<RangeResponse> withinEach(List<Value> queries, SearchSpec spec) {
        try {
            return RangeBuffer.collect(collection, rangeRequest(spec).build(), queries);
        } catch (StatusRuntimeException failure) {
            throw toInvalidQuery(failure);
        }
    }

    private RangeRequest.Builder rangeRequest(SearchSpec spec) {
        return spec.toRangeRequest().setAllowPartial(allowPartial);
    }

    /**
     * Converts a field violation to an {@link InvalidQueryException}, since the server identifies a query by its index
     * in the request, which means nothing to the user.
     */
    private static RuntimeException toInvalidQuery(StatusRuntimeException failure) {
        for (Any detail : StatusProto.fromStatusAndTrailers(failure.getStatus(), failure.getTrailers())
                .getDetailsList()) {
            if (detail.is(BadRequest.class)) {
                try {
                    BadRequest.FieldViolation violation =
                            detail.unpack(BadRequest.class).getFieldViolations(0);
                    String position = violation.getField().replaceAll("\\D", "");
                    return new InvalidQueryException(
                            position.isEmpty() ? 0 : Integer.parseInt(position),
                            violation.getDescription().replace(violation.getField() + ": ", ""));
                } catch (InvalidProtocolBufferException e) {
                    failure.addSuppressed(e);
                }
            }
        }
        return failure;
    }
}
