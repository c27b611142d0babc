package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static io.grpc.Status.Code.INVALID_ARGUMENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import io.almagest.client.BulkWriter;
import io.almagest.client.RemoteCollection;
import io.almagest.model.SpaceDefinitions;
import io.almagest.v1.Bound;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.Value;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Bad input is refused with its cause, and nothing of that request is stored. */
class BadRequestsTest extends SharedCluster {
    private RemoteCollection directions;

    @BeforeAll
    void createCollection() {
        directions = cluster.client()
                .collection(cluster.create(
                        CreateRequest.newBuilder().setDistance("cosine").setDimension(2)));
    }

    static Stream<Arguments> badObjects() {
        Object nested = List.of();
        for (int depth = 0; depth < 8; depth++) {
            nested = List.of(nested);
        }
        return Stream.of(
                Arguments.of(object("bad", vector(Float.NaN, 1)), "(id 'bad'): the value at position 0 is NaN"),
                Arguments.of(object("bad", vector(0, (float) 1.79e308)), "position 1 is Infinity"),
                Arguments.of(object("bad", vector(1, 2, 3)), "3 values, but the collection's dimension is 2"),
                Arguments.of(object("bad", vector(0, 0)), "all zeros"),
                Arguments.of(object("bad", Value.getDefaultInstance()), "no value"),
                Arguments.of(object("", vector(1, 1)), "must be 1 to 512"),
                Arguments.of(object("é".repeat(50_000), vector(1, 1)), "is 100000; it must be 1 to 512"),
                Arguments.of(object("bad", vector(1, 1), Map.of("n", Double.NaN)), "field 'n' is NaN"),
                Arguments.of(object("bad", vector(1, 1), Map.of("n", nested)), "more than 8 deep"),
                Arguments.of(object("bad", vector(1, 1), Map.of("n", "x".repeat(70_000))), "0 to 65536"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("badObjects")
    void oneBadObjectStoresNone(DataObject bad, String cause) {
        List<DataObject> objects = new ArrayList<>(Oracle.randomObjects(IntStream.range(0, 20), 2, new Random(1)));
        objects.add(bad);

        assertRefused(() -> directions.upsert(objects), INVALID_ARGUMENT, "objects[20]", cause);
        assertThat(directions.count()).isZero();
    }

    @Test
    void aRefusedFirstUpsertDoesNotFixTheDimension() {
        RemoteCollection points = create("euclidean", 1);
        assertRefused(
                () -> points.upsert(List.of(object("a", vector(1)), object("b", vector(1, 2)))),
                INVALID_ARGUMENT,
                "objects[1]");

        points.upsert(List.of(object("b", vector(1, 2))));

        assertThat(points.describe().getDimension()).isEqualTo(2);
        assertRefused(() -> points.knn(vector(1), 1), INVALID_ARGUMENT, "dimension is 2");
    }

    @Test
    void searchOptionsOutOfRangeStateTheLimit() {
        for (int k : new int[] {0, -1, Integer.MAX_VALUE}) {
            assertRefused(() -> directions.knn(vector(1, 1), k), INVALID_ARGUMENT, "k is " + k, "1 to 10000");
        }
        for (double radius : new double[] {-1, Double.NaN}) {
            assertRefused(() -> directions.range(vector(1, 1), radius), INVALID_ARGUMENT, "0 or more");
        }
        KnnRequest.Builder request =
                KnnRequest.newBuilder().setQuery(vector(1, 1)).setK(1);
        assertRefused(() -> directions.knn(request.setBoundValue(99).build()), INVALID_ARGUMENT, "bound");
        assertRefused(
                () -> directions.knn(
                        request.setBound(Bound.BOUND_TRIANGLE).setPairs(4).build()),
                INVALID_ARGUMENT,
                "pairs");
    }

    @Test
    void theDetailsNameTheFieldAndTheReason() throws Exception {
        KnnBatchRequest batch = KnnBatchRequest.newBuilder()
                .addQueries(vector(1, 1))
                .addQueries(vector(0, 0))
                .setK(1)
                .build();

        var status = StatusProto.fromThrowable(
                catchThrowableOfType(StatusRuntimeException.class, () -> directions.knnBatch(batch)));

        assertThat(status.getDetails(0).unpack(ErrorInfo.class).getReason()).isEqualTo("INVALID_INPUT");
        assertThat(status.getDetails(1)
                        .unpack(BadRequest.class)
                        .getFieldViolations(0)
                        .getField())
                .isEqualTo("queries[1]");
    }

    @Test
    void badSettingsCreateNothing() {
        Supplier<CreateRequest.Builder> valid =
                () -> CreateRequest.newBuilder().setName("refused").setDistance("euclidean");
        Map.of(
                        "must be 1 to 128", valid.get().setName("../x"),
                        "unknown distance", valid.get().setDistance("l2"),
                        "0 to 256", valid.get().setShards(257),
                        "0 to 512", valid.get().setPivots(-1),
                        "0 to 65536", valid.get().setDimension(-1),
                        "replicas is 8", valid.get().setReplicas(8),
                        "needs a covariance", valid.get().setDistance("mahalanobis"),
                        "not positive semi-definite",
                                valid.get()
                                        .setDistance("quadratic-form")
                                        .setMatrix(SpaceDefinitions.toWire(new double[][] {{1, 2}, {2, 1}})))
                .forEach((cause, request) ->
                        assertRefused(() -> cluster.client().create(request.build()), INVALID_ARGUMENT, cause));

        assertRefused(() -> cluster.client().collection("refused").count(), Status.Code.NOT_FOUND, "'refused'");
        assertRefused(
                () -> cluster.client().create(directions.settings()), Status.Code.ALREADY_EXISTS, "already exists");
    }

    @Test
    void aForeignPageTokenIsRefused() {
        ScanRequest request = ScanRequest.newBuilder()
                .setCollection(directions.describe().getName())
                .setPageToken("?")
                .build();

        assertRefused(
                () -> ObjectServiceGrpc.newBlockingStub(cluster.plainChannel()).scan(request),
                INVALID_ARGUMENT,
                "page token");
    }

    @Test
    void aReplyPastTheLimitSaysHowToAskForLess() {
        RemoteCollection points = create("euclidean", 3);
        try (BulkWriter writer = points.bulkWriter()) {
            IntStream.range(0, 600)
                    .forEach(id -> writer.add(object("" + id, vector(id), Map.of("text", "x".repeat(60_000)))));
        }

        assertRefused(() -> points.knn(vector(0), 600), Status.Code.OUT_OF_RANGE, "32 MiB", "lower k");
        assertThat(points.knn(vector(0), 500).getHitsCount()).isEqualTo(500);
    }
}
