package io.almagest.integration;

import static io.almagest.integration.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import com.google.common.io.Files;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.security.Security;
import io.almagest.v1.Collection;
import io.almagest.v1.Consistency;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.Filter;
import io.almagest.v1.IdList;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.WriteToken;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Shards that are split, and what was begun before that. {@link MovesTest} splits them under load. */
class SplitTest {
    private final Random random = new Random(1);
    private TestCluster cluster;
    private String name;
    private Oracle oracle;

    @TempDir
    Path directory;

    @AfterEach
    void stop() {
        cluster.close();
    }

    private void start(int nodes, int shards, int replicas) {
        cluster = new TestCluster(directory.resolve("cluster"), nodes);
        name = cluster.create(CreateRequest.newBuilder()
                .setDistance("euclidean")
                .setShards(shards)
                .setReplicas(replicas));
        oracle = new Oracle(points().settings());
        points().upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 3000), 4, random)));
        points().awaitIndexed();
    }

    private RemoteCollection points() {
        return cluster.client().collection(name);
    }

    private ObjectServiceGrpc.ObjectServiceBlockingStub objects() {
        return ObjectServiceGrpc.newBlockingStub(cluster.plainChannel());
    }

    private void splitInto(int shards) {
        assertThat(cluster.run("update", name, "--shards", shards).succeeded()).contains("has " + shards + " shards");
        assertThat(points().describe()).returns(shards, Collection::getShards).returns(0, Collection::getSplittingInto);
    }

    private void assertEqualsScan() {
        assertThat(points().scan().collect(Collectors.toMap(DataObject::getId, object -> object)))
                .isEqualTo(oracle.objects);
        oracle.assertAgrees(points(), Oracle.randomVector(4, random), 10);
    }

    private static List<String> ids(int from, int to) {
        return IntStream.range(from, to).mapToObj(Integer::toString).toList();
    }

    @Test
    void requestIdsAndTokensOutliveTwoSplits() {
        start(1, 2, 1);
        UpsertRequest upsert = UpsertRequest.newBuilder()
                .setCollection(name)
                .setRequestId("upsert")
                .addAllObjects(oracle.remember(Oracle.randomObjects(IntStream.range(0, 100), 4, random)))
                .build();
        DeleteRequest.Builder delete = DeleteRequest.newBuilder().setCollection(name);
        DeleteRequest byIds =
                delete.clone().setRequestId("ids").addAllIds(ids(100, 200)).build();
        DeleteRequest byFilter = delete.clone()
                .setRequestId("filter")
                .setFilter(Filter.newBuilder().setIds(IdList.newBuilder().addAllIds(ids(200, 300))))
                .build();
        WriteToken token = objects().upsert(upsert).getToken();
        assertThat(objects().delete(byIds).getDeleted()).isEqualTo(100);
        splitInto(4);
        assertThat(objects().delete(byFilter).getDeleted()).isEqualTo(100);
        points().upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 300), 4, random)));
        splitInto(12);

        var unused = objects().upsert(upsert);
        assertThat(objects().delete(byIds).getDeleted()).isEqualTo(100);
        assertThat(objects().delete(byFilter).getDeleted()).isEqualTo(100);
        assertThat(objects()
                        .count(CountRequest.newBuilder()
                                .setCollection(name)
                                .setConsistency(Consistency.CONSISTENCY_STALE)
                                .setAfter(token)
                                .build())
                        .getCount())
                .isEqualTo(3000);
        assertEqualsScan();
    }

    @Test
    void aScanThatIsUnderWayGivesEachObjectOnce() {
        start(1, 2, 1);
        ScanRequest.Builder scan = ScanRequest.newBuilder().setCollection(name).setPageSize(200);
        List<ScanRequest.Builder> scans = new ArrayList<>();
        List<List<String>> seen = new ArrayList<>();
        for (int shards : new int[] {4, 8}) {
            ScanResponse first = objects().scan(scan.build());
            scans.add(scan.clone().setPageToken(first.getNextPageToken()));
            seen.add(new ArrayList<>(Lists.transform(first.getObjectsList(), DataObject::getId)));
            splitInto(shards);
        }
        for (int i = 0; i < scans.size(); i++) {
            for (ScanRequest.Builder next = scans.get(i); !next.getPageToken().isEmpty(); ) {
                ScanResponse page = objects().scan(next.build());
                assertThat(page.getObjectsCount()).isLessThanOrEqualTo(200);
                seen.get(i).addAll(Lists.transform(page.getObjectsList(), DataObject::getId));
                next.setPageToken(page.getNextPageToken());
            }
            assertThat(seen.get(i)).hasSize(3000).doesNotHaveDuplicates();
        }
    }

    @Test
    void theObjectsOfOtherShardsLeaveTheDiskAndNothingChangesAfterARestart() {
        start(1, 1, 1);
        try (BulkWriter writer = points().bulkWriter()) {
            for (int id = 0; id < 400; id++) {
                byte[] noise = new byte[15_000];
                random.nextBytes(noise);
                Map<String, String> payload =
                        Map.of("noise", Base64.getEncoder().encodeToString(noise));
                oracle.remember(List.of(Data.object("" + id, Oracle.randomVector(4, random), payload)))
                        .forEach(writer::add);
            }
        }
        splitInto(4);
        eventually("each object is stored once", () -> tableBytes() < 1.5 * 400 * 20_000);
        cluster.restartAll();
        assertEqualsScan();
    }

    private long tableBytes() {
        return Streams.stream(Files.fileTraverser()
                        .breadthFirst(cluster.directoryOf(0).resolve("objects").toFile()))
                .filter(file -> file.getName().endsWith(".sst"))
                .mapToLong(File::length)
                .sum();
    }

    @Test
    void aCountThatIsNoMultipleIsRefusedAndChangesNothing() {
        start(2, 4, 1);
        cluster.run("update", name, "--shards", 2, "--replicas", 2).failed(2, "has 4 shards", "cannot be merged");
        cluster.run("update", name, "--shards", 6).failed(2, "a multiple of 4");
        cluster.run("update", name, "--shards", 260).failed(2, "1 to 256");
        cluster.run("update", name).failed(2, "--replicas, --shards or both");
        splitInto(4);
        assertThat(points().describe().getReplicas()).isEqualTo(1);
    }

    /** The catalog is changed as the controller would change it, at a moment when the node is down. */
    private void beginSplitInTheCatalog(int shards) {
        try (ZooKeeperSession session = ZooKeeperSession.connect(cluster.zooKeeper(), Security.OFF)) {
            Catalog catalog = new Catalog(session);
            catalog.update(
                    catalog.find(name).orElseThrow(),
                    latest -> latest.toBuilder()
                            .addEarlierShardCounts(1)
                            .addAllShards(Collections.nCopies(
                                    shards - 1,
                                    latest.getShards(0).toBuilder()
                                            .setVersion(0)
                                            .setFounding(true)
                                            .build()))
                            .build());
        }
    }

    @Test
    void aSplitThatNoNodeHasSeenIsRescuedAndThenResumes() {
        start(1, 1, 1);
        cluster.node(0).close();
        beginSplitInTheCatalog(4);
        assertThat(Run.of(Map.of(), "rescue", directory.resolve("archive"), "--data-dir", cluster.directoryOf(0))
                        .succeeded())
                .contains("3,000 objects");
        cluster.restartAll();
        eventually("the split ends", () -> points().describe().getSplittingInto() == 0);
        assertEqualsScan();

        cluster.node(0).close();
        assertThat(Run.of(Map.of(), "rescue", directory.resolve("later"), "--data-dir", cluster.directoryOf(0))
                        .succeeded())
                .contains("3,000 objects");
    }

    @Test
    @Tag("slow")
    void aNodeThatMissesASplitGetsItsChildrenByCopy() {
        start(3, 1, 3);
        cluster.node(2).close();
        beginSplitInTheCatalog(2);
        eventually(
                "the split ends",
                () -> points().describe().getShards() == 2
                        && points().describe().getSplittingInto() == 0);
        points().upsert(oracle.remember(Oracle.randomObjects(IntStream.range(2900, 3100), 4, random)));
        cluster.startNode(2);
        cluster.awaitEqualReplicas(name, 3);
        cluster.node(0).close();
        assertEqualsScan();
    }
}
