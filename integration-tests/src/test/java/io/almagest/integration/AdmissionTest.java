package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.UnknownFieldSet;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.model.Limits;
import io.almagest.v1.Bound;
import io.almagest.v1.CountRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.Value;
import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.stub.ClientCalls;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a coordinator does with requests that no stub would send, and with more than it can take. */
class AdmissionTest extends SharedCluster {
    private static final MethodDescriptor.Marshaller<byte[]> BYTES = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] bytes) {
            return new ByteArrayInputStream(bytes);
        }

        @Override
        public byte[] parse(InputStream stream) {
            return new byte[0];
        }
    };

    private void send(MethodDescriptor<?, ?> method, byte[] request) {
        var unused = ClientCalls.blockingUnaryCall(
                cluster.plainChannel(), method.toBuilder(BYTES, BYTES).build(), CallOptions.DEFAULT, request);
    }

    @Test
    void bytesThatAreNoRequestAreInvalid() {
        assertRefused(
                () -> send(SearchServiceGrpc.getKnnMethod(), new byte[] {10, 99, 1}),
                Status.Code.INVALID_ARGUMENT,
                "not a valid KnnRequest");
        assertRefused(
                () -> send(SearchServiceGrpc.getKnnMethod(), new byte[] {10, 1, -1}),
                Status.Code.INVALID_ARGUMENT,
                "UTF-8");
    }

    @Test
    void aFilterPastProtobufsOwnDepthNamesOurLimit() {
        Filter deep = Filter.newBuilder().setExists("x").build();
        for (int depth = 0; depth < 200; depth++) {
            deep = Filter.newBuilder()
                    .setNone(FilterList.newBuilder().addFilters(deep))
                    .build();
        }
        byte[] request = CountRequest.newBuilder().setFilter(deep).build().toByteArray();

        assertRefused(
                () -> send(ObjectServiceGrpc.getCountMethod(), request),
                Status.Code.INVALID_ARGUMENT,
                "32 for a filter");
    }

    @Test
    void aSmallRequestThatWouldFillTheHeapIsNotParsed() {
        byte[] emptyObjects = new byte[30 << 20];
        for (int i = 0; i < emptyObjects.length; i += 2) {
            emptyObjects[i] = UpsertRequest.OBJECTS_FIELD_NUMBER << 3 | 2;
        }

        // A share that was not given back would turn a later refusal into RESOURCE_EXHAUSTED.
        for (int i = 0; i < 3; i++) {
            assertRefused(
                    () -> send(ObjectServiceGrpc.getUpsertMethod(), emptyObjects),
                    Status.Code.OUT_OF_RANGE,
                    "MiB of memory");
        }
    }

    @Test
    void aMessagePastTheLimitNamesIt() {
        assertRefused(
                () -> send(ObjectServiceGrpc.getUpsertMethod(), new byte[Limits.MESSAGE_BYTES + 1]),
                Status.Code.RESOURCE_EXHAUSTED,
                "" + Limits.MESSAGE_BYTES);
        assertRefused(() -> send(HealthGrpc.getCheckMethod(), new byte[1 << 20]), Status.Code.OUT_OF_RANGE, "1 KiB");
    }

    @Test
    void compressedRequestsAreServedAndUnknownFieldsAreNotStored() {
        String name = cluster.create("euclidean", 1);
        DataObject known = Data.object("a", Data.vector(1, 2));
        DataObject newer = known.toBuilder()
                .setUnknownFields(
                        UnknownFieldSet.newBuilder().mergeVarintField(99, 1).build())
                .build();

        ObjectServiceGrpc.newBlockingStub(cluster.plainChannel())
                .withCompression("gzip")
                .upsert(UpsertRequest.newBuilder()
                        .setCollection(name)
                        .addObjects(newer)
                        .build());

        assertThat(cluster.client().collection(name).get(List.of("a"))).containsExactly(known);
    }

    @Test
    void searchesPastTheLimitAreShedWhileOtherCallsGoOn() {
        String name = cluster.create("euclidean", 1);
        RemoteCollection points = cluster.client().collection(name);
        points.upsert(Oracle.randomObjects(IntStream.range(0, 20_000), 32, new Random(1)));
        Value query = Oracle.randomVector(32, new Random(2));
        KnnBatchRequest slow = KnnBatchRequest.newBuilder()
                .setCollection(name)
                .addAllQueries(Collections.nCopies(500, query))
                .setK(1)
                .setBound(Bound.BOUND_NONE)
                .build();
        SearchServiceGrpc.SearchServiceFutureStub stub = SearchServiceGrpc.newFutureStub(cluster.plainChannel());

        List<Future<KnnBatchResponse>> calls = Stream.<Future<KnnBatchResponse>>generate(() -> stub.knnBatch(slow))
                .limit(600)
                .toList();
        TestCluster.eventually(
                "some are refused",
                () -> Web.sum(cluster.web().get("/metrics").body(), "almagest_refusals_total{reason=\"OVERLOADED\"}")
                        > 0);
        assertThat(points.count()).isEqualTo(20_000);
        calls.forEach(call -> call.cancel(true));

        List<Throwable> refusals = calls.stream()
                .filter(call -> !call.isCancelled())
                .map(call -> catchThrowable(call::get))
                .filter(Objects::nonNull)
                .toList();
        assertThat(refusals)
                .isNotEmpty()
                .allSatisfy(refusal -> assertThat(refusal).hasMessageContainingAll("RESOURCE_EXHAUSTED", "limit"));
        TestCluster.eventually("the nodes stop working", () -> cluster.activeNodeCalls() == 0);
        assertThat(points.knn(query, 3).getHitsCount()).isEqualTo(3);
    }
}
