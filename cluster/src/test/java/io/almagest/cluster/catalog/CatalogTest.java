package io.almagest.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.SpaceDefinitions;
import io.almagest.stored.v1.ClusterRecord;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.v1.Matrix;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against a real ZooKeeper. */
class CatalogTest {
    @TempDir
    Path directory;

    private final Resources resources = new Resources();
    private String address;
    private ZooKeeperSession session;
    private Catalog catalog;

    @BeforeEach
    void start() {
        address = resources
                .add(EmbeddedZooKeeper.start(directory, ListenAddress.loopback(0), List.of(), Security.OFF))
                .address();
        session = resources.add(ZooKeeperSession.connect(address, Security.OFF));
        catalog = new Catalog(session);
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    private static CollectionRecord collection(String id) {
        return CollectionRecord.newBuilder()
                .setName("c")
                .setId(id)
                .addShards(ShardPlacement.newBuilder().addNodes("node"))
                .build();
    }

    @Test
    void aNameIsTakenOnceButARetriedCreateSucceeds() {
        assertThat(catalog.create(collection("first"))).isTrue();
        assertThat(catalog.create(collection("first"))).isTrue();
        assertThat(catalog.create(collection("second"))).isFalse();
    }

    @Test
    void concurrentUpdatesAllTakeEffect() {
        catalog.create(collection("a"));

        IntStream.range(0, 8)
                .mapToObj(i -> CompletableFuture.runAsync(
                        () -> catalog.update(
                                collection("a"),
                                latest -> latest.toBuilder()
                                        .setDimension(latest.getDimension() + 1)
                                        .build()),
                        task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);

        assertThat(catalog.find("c").orElseThrow().getDimension()).isEqualTo(8);
    }

    @Test
    void aPausedUpdateCannotOverwriteANewCollectionOfTheSameName() {
        catalog.create(collection("old"));

        assertThatThrownBy(() -> catalog.update(collection("old"), latest -> {
                    catalog.drop("c");
                    catalog.create(collection("new"));
                    return latest.toBuilder().setDimension(9).build();
                }))
                .hasMessageContaining("no collection 'c'");
        assertThat(catalog.find("c")).contains(collection("new"));
    }

    @Test
    void aDropLeavesANoteUntilTheNodeConfirmsIt() {
        catalog.create(collection("a"));
        catalog.drop("c");
        assertThat(catalog.removalsFor("node")).containsExactly(new Removal("a", OptionalInt.empty()));
        assertThat(catalog.removalsFor("other")).isEmpty();

        catalog.confirmRemoval("node", new Removal("a", OptionalInt.empty()));
        assertThat(catalog.removalsFor("node")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", "..", "a/b", "../nodes", "-x", "é", "a b", "a\n"})
    void namesThatCouldBePathsAreRefused(String name) {
        assertThatThrownBy(() -> catalog.find(name)).isInstanceOf(InvalidInputException.class);
    }

    @Test
    void aBlobMayExceedAZnode() {
        Blobs blobs = new Blobs(session);
        Matrix matrix = SpaceDefinitions.toWire(
                new double[][] {new Random(1).doubles(400_000).toArray()});

        String id = blobs.write(matrix);
        assertThat(blobs.read(id, Matrix.parser())).contains(matrix);

        blobs.delete(id);
        assertThat(blobs.read(id, Matrix.parser())).isEmpty();
    }

    @Test
    void aNodeThatRestartsBeforeItsSessionEndsRejoinsAndStays() {
        ClusterWatch watch = resources.add(new ClusterWatch(session));
        try (ZooKeeperSession crashed = ZooKeeperSession.connect(address, Security.OFF)) {
            Membership.join(crashed, member("old:1"));
            resources.add(Membership.join(session, member("new:1")));
            assertThat(watch.refresh().nodes().get("node").getAddress()).isEqualTo("new:1");
        }
        assertThat(watch.refresh().nodes().get("node").getAddress()).isEqualTo("new:1");
    }

    @Test
    void theWatchFollowsChangesUnasked() {
        ClusterWatch watch = resources.add(new ClusterWatch(session));
        BlockingQueue<ClusterState> seen = new LinkedBlockingQueue<>();
        watch.start(seen::add);

        catalog.create(collection("a"));

        assertThat(Stream.generate(() -> Threads.take(seen))
                        .filter(state -> !state.collections().isEmpty())
                        .findFirst()
                        .orElseThrow()
                        .collections())
                .containsEntry("c", collection("a"));
    }

    @Test
    void whenTheControllerLeavesAnotherIsElected() throws IOException {
        ControllerElection first = new ControllerElection(session, "first");
        assertThat(Threads.waitUntil(first::isController, Duration.ofSeconds(30)))
                .isTrue();
        ControllerElection second = resources.add(new ControllerElection(session, "second"));
        Threads.waitUntil(() -> ControllerElection.candidates(session).size() == 2, Duration.ofSeconds(30));
        assertThat(ControllerElection.candidates(session)).containsExactly("first", "second");
        assertThat(second.isController()).isFalse();

        first.close();

        assertThat(Threads.waitUntil(second::isController, Duration.ofSeconds(30)))
                .isTrue();
    }

    @Test
    void aCatalogOfANewerFormatIsRefused() throws Exception {
        session.client
                .setData()
                .forPath(
                        Znodes.ROOT,
                        ClusterRecord.newBuilder().setFormat(3).build().toByteArray());

        assertThatThrownBy(() -> ZooKeeperSession.connect(address, Security.OFF))
                .hasMessageContaining("has format 3");
    }

    private static MemberRecord member(String address) {
        return MemberRecord.newBuilder().setNodeId("node").setAddress(address).build();
    }

    @Test
    void aControllerThatSawAnOlderPlacementCannotChangeIt() {
        catalog.create(collection("a"));
        ShardPlacement.Builder placement = ShardPlacement.newBuilder().addNodes("node");
        assertThat(catalog.compareAndSetPlacement(
                        collection("a"), 0, placement.setJoining("first").build()))
                .isTrue();
        assertThat(catalog.compareAndSetPlacement(
                        collection("a"), 0, placement.setJoining("second").build()))
                .isFalse();
        assertThat(catalog.find("c").orElseThrow().getShards(0).getJoining()).isEqualTo("first");
    }

    @Test
    void aNodeCannotRejoinAShardUntilItHasDeletedItsOldReplica() {
        catalog.create(collection("a"));
        ShardPlacement moved = ShardPlacement.newBuilder().addNodes("other").build();
        ShardPlacement back = moved.toBuilder().setJoining("node").build();
        catalog.compareAndSetPlacement(collection("a"), 0, moved);
        Removal removal = new Removal("a", OptionalInt.of(0));
        assertThat(catalog.removalsFor("node")).containsExactly(removal);
        assertThat(catalog.compareAndSetPlacement(catalog.find("c").orElseThrow(), 0, back))
                .isFalse();
        catalog.confirmRemoval("node", removal);
        assertThat(catalog.compareAndSetPlacement(catalog.find("c").orElseThrow(), 0, back))
                .isTrue();
    }
}
