package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.coordinator.Coordinator;
import io.almagest.v1.Collection;
import io.almagest.v1.CoordinatorStatus;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.SearchStats;
import io.almagest.v1.Value;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServiceResponse;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a healthy cluster answers. */
class ResultsTest extends SharedCluster {
    @Test
    void fewerObjectsThanKAreNeverPadded() {
        RemoteCollection points = create("euclidean", 3);
        assertThat(points.knn(vector(0, 0), 10).getHitsList()).isEmpty();
        assertThat(points.reindex().getPivots()).isZero();

        points.upsert(List.of(
                object("far", vector(10004, 10006)),
                object("near", vector(10001, 10002)),
                object("same", vector(10000, 10000))));
        points.reindex();

        KnnResponse alone = points.knn(vector(10000, 10000), 10);
        assertThat(alone.getHitsList()).extracting(Hit::getDistance).containsExactly(0.0, Math.sqrt(5), Math.sqrt(52));
        assertThat(points.knnBatch(KnnBatchRequest.newBuilder()
                                .addQueries(vector(1, 1))
                                .addQueries(vector(10000, 10000))
                                .setK(10)
                                .build())
                        .get(1)
                        .getHitsList())
                .isEqualTo(alone.getHitsList());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 7})
    @AlsoOnSimd
    void tiesDoNotDependOnTheShardCount(int shards) {
        RemoteCollection points = create("euclidean", shards);
        points.upsert("jihgfedcba"
                .chars()
                .mapToObj(id -> object(Character.toString(id), vector(1, 1)))
                .toList());
        points.reindex();

        assertThat(points.knn(vector(0, 0), 4).getHitsList())
                .extracting(Hit::getId)
                .containsExactly("a", "b", "c", "d");
    }

    @Test
    void theLaterUpsertWinsAcrossRequestsAndWithinOne() {
        RemoteCollection points = create("euclidean", 3);
        points.upsert(List.of(object("a", vector(0, 0)), object("b", vector(0, 0)), object("b", vector(9, 9))));
        points.upsert(List.of(object("a", vector(9, 9))));

        assertThat(points.count()).isEqualTo(2);
        assertThat(points.range(vector(0, 0), 12)).isEmpty();
    }

    @Test
    void objectsComeBackAsTheyWereStored() {
        RemoteCollection points = create("cosine", 3);
        List<DataObject> objects = List.of(
                object(
                        "007",
                        vector(2, 6, 7, 8),
                        Map.of("big", 9007199254740993L, "list", List.of("é", 1.5, true, List.of()))),
                object("7", vector(-0f, Float.MIN_VALUE, Float.MAX_VALUE, 1)),
                object("a/../\u0000😀", vector(1, 1, 1, 1)));
        points.upsert(objects);

        assertThat(points.get(List.of("007", "absent", "7", "a/../\u0000😀", "7")))
                .isEqualTo(objects);
    }

    @Test
    void aScanPagesThroughEveryObjectOnce() {
        RemoteCollection points = create("euclidean", 2);
        List<DataObject> objects = Oracle.randomObjects(IntStream.range(0, 3000), 400, new Random(1));
        points.upsert(objects);

        Map<String, DataObject> scanned = points.scan().collect(Collectors.toMap(DataObject::getId, object -> object));
        assertThat(scanned).hasSize(3000);
        assertThat(objects).allMatch(object -> object.equals(scanned.get(object.getId())));
    }

    @Test
    @AlsoOnSimd
    void deletingThePivotsSourcesAndThenEverythingChangesNoAnswer() {
        Random random = new Random(1);
        RemoteCollection points = create("euclidean", 3);
        Oracle oracle = new Oracle(points.settings());
        points.upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 8), 4, random)));
        assertThat(points.reindex().getPivots()).isEqualTo(8);
        points.upsert(oracle.remember(Oracle.randomObjects(IntStream.range(8, 10), 4, random)));
        assertThat(points.awaitIndexed())
                .returns(1L, Collection::getPivotEpoch)
                .returns(10L, Collection::getIndexedObjects);

        for (int id = 0; id < 10; id++) {
            assertThat(points.delete(List.of("" + id, "" + id, "absent"))).isEqualTo(1);
            oracle.objects.remove("" + id);
            oracle.assertAgrees(points, Oracle.randomVector(4, random), 2);
        }
    }

    @Test
    void pivotsAreChosenAndRenewedUnaskedAndBroadcastOnce() {
        Random random = new Random(1);
        RemoteCollection points = cluster.client()
                .collection(cluster.create(CreateRequest.newBuilder()
                        .setDistance("euclidean")
                        .setShards(6)
                        .setPivots(12)));
        for (int size : new int[] {2500, 10_000}) {
            long epoch = points.describe().getPivotEpoch();
            points.upsert(Oracle.randomObjects(IntStream.range(0, size), 6, random));
            TestCluster.eventually(
                    "new pivots are chosen", () -> points.describe().getPivotEpoch() > epoch);
        }
        TestCluster.eventually(
                "full buffers are sealed", () -> points.describe().getIndexedObjects() >= 6 * 1024);
        points.awaitIndexed();

        SearchStats stats = points.knn(Oracle.randomVector(6, random), 5).getStats();
        assertThat(stats.getPivotDistances()).isEqualTo(12);
        assertThat(stats.getDistanceComputations()).isBetween(5L, 2000L);
    }

    @Test
    void answersStayExactWhilePivotsChangeAndOtherObjectsComeAndGo() throws Exception {
        Random random = new Random(1);
        RemoteCollection points = create("euclidean", 3);
        Oracle oracle = new Oracle(points.settings());
        points.upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 3000), 3, random)));
        CompletableFuture<Void> churn = CompletableFuture.runAsync(
                () -> {
                    List<String> farIds =
                            IntStream.range(0, 1500).mapToObj(id -> "far" + id).toList();
                    for (int round = 0; round < 8; round++) {
                        points.upsert(farIds.stream()
                                .map(id -> object(id, vector(999, id.hashCode() % 99, 0)))
                                .toList());
                        points.reindex();
                        points.delete(farIds);
                    }
                },
                TestCluster.OWN_THREAD);

        do {
            Value query = Oracle.randomVector(3, random);
            assertThat(points.knn(query, 10).getHitsList())
                    .isEqualTo(oracle.scan(query).subList(0, 10));
        } while (!churn.isDone());
        churn.get();
    }

    @Test
    void aHitsPayloadBelongsToTheValueThatWasMeasured() throws Exception {
        RemoteCollection points = create("euclidean", 1);
        IntConsumer moveTo = x -> points.upsert(List.of(object("a", vector(x), Map.of("x", x))));
        moveTo.accept(0);
        CompletableFuture<Void> mover =
                CompletableFuture.runAsync(() -> IntStream.range(1, 300).forEach(moveTo), TestCluster.OWN_THREAD);

        do {
            Hit hit = points.knn(vector(0), 1).getHits(0);
            assertThat(hit.getPayloadOrThrow("x").getInteger()).isEqualTo((long) hit.getDistance());
        } while (!mover.isDone());
        mover.get();
    }

    @Test
    void aSecondCoordinatorSeesANewCollectionAndItsWritesAtOnce() {
        try (Coordinator second = cluster.anotherCoordinator();
                Almagest other = Almagest.connect(second.address())) {
            String name = cluster.create("euclidean", 3);
            other.collection(name).upsert(List.of(object("a", vector(1))));

            assertThat(cluster.client().collection(name).knn(vector(0), 1).getHitsCount())
                    .isEqualTo(1);
            assertThat(other.status().getCoordinatorsList())
                    .filteredOn(CoordinatorStatus::getController)
                    .hasSize(1);
        }
    }

    @Test
    void healthAndReflectionAnswer() throws Exception {
        var reflection =
                ServerReflectionGrpc.newBlockingV2Stub(cluster.plainChannel()).serverReflectionInfo();
        reflection.write(
                ServerReflectionRequest.newBuilder().setListServices("").build());

        assertThat(reflection.read().getListServicesResponse().getServiceList())
                .extracting(ServiceResponse::getName)
                .contains(
                        "almagest.v1.CollectionService",
                        "almagest.v1.ObjectService",
                        "almagest.v1.SearchService",
                        "almagest.v1.ClusterService",
                        "grpc.reflection.v1alpha.ServerReflection");
        reflection.halfClose();
        assertThat(HealthGrpc.newBlockingStub(cluster.plainChannel())
                        .check(HealthCheckRequest.newBuilder()
                                .setService("almagest.v1.SearchService")
                                .build())
                        .getStatus())
                .isEqualTo(HealthCheckResponse.ServingStatus.SERVING);
    }
}
