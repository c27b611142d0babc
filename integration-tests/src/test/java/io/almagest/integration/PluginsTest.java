package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.plugin.Distance;
import io.almagest.v1.Collection;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.grpc.Status;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plug-ins that are missing, or that claim too much. */
class PluginsTest {
    private static final class Squared implements Distance<float[]> {
        @Override
        public String name() {
            return "squared";
        }

        @Override
        public Geometry geometry() {
            return Geometry.METRIC;
        }

        @Override
        public Datum.Kind kind() {
            return Datum.Kind.VECTOR;
        }

        @Override
        public float[] prepare(Datum datum) {
            return ((Datum.Dense) datum).values();
        }

        @Override
        public double between(float[] a, float[] b) {
            return Math.pow(a[0] - b[0], 2);
        }
    }

    private static final Spaces WITH_PLUGIN = new Spaces(List.of(new Squared()));

    @Test
    void aFalseMetricIsReportedWithItsObjectsAndThenScanned(@TempDir Path directory) {
        try (TestCluster cluster = new TestCluster(directory, 1, WITH_PLUGIN)) {
            RemoteCollection line = cluster.client().collection(cluster.create("squared", 1));
            line.upsert(List.of(Data.object("left", Data.vector(0)), Data.object("right", Data.vector(10))));
            line.reindex();
            line.upsert(List.of(Data.object("middle", Data.vector(5))));

            SharedCluster.assertRefused(
                    line::reindex,
                    Status.Code.FAILED_PRECONDITION,
                    "claims to be a metric",
                    "'left'",
                    "'right'",
                    "by way of 'middle'");
            assertThat(line.describe().getIndexFault()).contains("is scanned");
            assertThat(line.range(Data.vector(4), 16))
                    .extracting(Hit::getId)
                    .containsExactlyInAnyOrder("left", "middle");
        }
    }

    @Test
    void idsThatBeginAlikeAreStillSampledApart(@TempDir Path directory) {
        try (TestCluster cluster = new TestCluster(directory, 1, WITH_PLUGIN)) {
            List<DataObject> objects = IntStream.range(0, 100)
                    .mapToObj(i -> Data.object("x".repeat(100) + i, Data.vector(i)))
                    .toList();
            RemoteCollection sound = cluster.client().collection(cluster.create("euclidean", 1));
            RemoteCollection unsound = cluster.client().collection(cluster.create("squared", 1));
            sound.upsert(objects);
            unsound.upsert(objects);

            assertThat(sound.reindex().getPivots()).isGreaterThan(1);
            SharedCluster.assertRefused(unsound::reindex, Status.Code.FAILED_PRECONDITION, "claims to be a metric");
        }
    }

    @Test
    void aNodeThatLacksThePluginIsNamedAtCreation(@TempDir Path directory) {
        try (TestCluster cluster = new TestCluster(directory, 2, WITH_PLUGIN)) {
            String earlier = cluster.create("squared", 2);
            cluster.node(1).close();
            cluster.setSpaces(Spaces.BUILT_IN);
            cluster.startNode(1);

            SharedCluster.assertRefused(
                    () -> cluster.create("squared", 2),
                    Status.Code.FAILED_PRECONDITION,
                    "plug-in squared is missing",
                    cluster.node(1).address());
            assertThat(cluster.client().list())
                    .singleElement()
                    .returns(earlier, Collection::getName)
                    .returns(1, Collection::getMissingShardsCount);
        }
    }
}
