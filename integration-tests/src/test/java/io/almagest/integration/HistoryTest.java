package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.RemoteCollection;
import io.almagest.model.SpaceDefinitions;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded histories of upserts, deletes, reindexing and restarts, each checked against a scan after every step. */
@Tag("slow")
class HistoryTest {
    private static final int DIMENSION = 3;
    private static final int IDS = 5000;

    @ParameterizedTest(name = "{0} on {1} shards, seed {2}")
    @CsvSource({
        "euclidean, 3, 1",
        "cosine, 5, 2",
        "angular, 1, 3",
        "quadratic-form, 2, 4",
        "mahalanobis, 3, 5",
        "weighted-euclidean, 4, 6"
    })
    void everyAnswerEqualsAScan(String distance, int shards, long seed, @TempDir Path directory) {
        Random random = new Random(seed);
        try (TestCluster cluster = new TestCluster(directory, 2)) {
            CreateRequest.Builder settings = settings(distance).setShards(shards);
            String name = cluster.create(settings);
            Oracle oracle = new Oracle(settings.build());

            for (int step = 0; step < 20; step++) {
                act(cluster, cluster.client().collection(name), oracle, random);
                oracle.assertAgrees(
                        cluster.client().collection(name),
                        Oracle.randomVector(DIMENSION, random),
                        1 + random.nextInt(30));
            }
            assertThat(cluster.client()
                            .collection(name)
                            .scan()
                            .collect(Collectors.toMap(DataObject::getId, object -> object)))
                    .isEqualTo(oracle.objects);
        }
    }

    private static CreateRequest.Builder settings(String distance) {
        CreateRequest.Builder settings = CreateRequest.newBuilder().setDistance(distance);
        return switch (distance) {
            case "weighted-euclidean" -> settings.setMatrix(SpaceDefinitions.toWire(new double[][] {{0.1, 2, 5}}));
            case "quadratic-form", "mahalanobis" ->
                settings.setMatrix(SpaceDefinitions.toWire(new double[][] {{2, 1, 0}, {1, 2, 1}, {0, 1, 2}}));
            default -> settings;
        };
    }

    private static void act(TestCluster cluster, RemoteCollection collection, Oracle oracle, Random random) {
        switch (random.nextInt(12)) {
            case 0, 1 -> {
                List<String> ids = random.ints(random.nextInt(2500), 0, IDS)
                        .mapToObj(id -> "" + id)
                        .toList();
                long present = ids.stream()
                        .filter(id -> oracle.objects.remove(id) != null)
                        .count();
                assertThat(collection.delete(ids)).isEqualTo(present);
            }
            case 2, 3 -> assertThat(collection.reindex().getIndexedObjects()).isEqualTo(oracle.objects.size());
            case 4 -> {
                int node = random.nextInt(2);
                cluster.node(node).close();
                cluster.startNode(node);
            }
            case 5 -> cluster.restartCoordinator();
            case 6 -> cluster.restartAll();
            default ->
                collection.upsert(oracle.remember(
                        Oracle.randomObjects(random.ints(random.nextInt(2500), 0, IDS), DIMENSION, random)));
        }
    }
}
