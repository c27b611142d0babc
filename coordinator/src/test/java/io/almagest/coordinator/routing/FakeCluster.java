package io.almagest.coordinator.routing;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.index.Spaces;
import io.almagest.model.SpaceDefinitions;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.SpaceRecord;
import io.grpc.Server;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A real {@link Router} over three {@link FakeNode}s and one collection, with no ZooKeeper, network or real time. Calls
 * run on the test's thread, and searches on an event loop.
 */
public final class FakeCluster implements AfterEachCallback {
    public static final String NAME = "points";

    /** What the router is told of the collection. */
    public CollectionModels.Model model = new CollectionModels.Model(
            SpaceDefinitions.toSpace("euclidean", SpaceRecord.getDefaultInstance(), Spaces.BUILT_IN), null);

    private final String prefix = InProcessServerBuilder.generateName();
    private final List<Server> servers = new ArrayList<>();
    private final View view = new View();
    private ClusterState catalog = new ClusterState(Map.of(), Map.of(), Set.of());
    private ClusterState cached = catalog;

    /** Each backoff. Only these advance the clock. */
    final List<Duration> sleeps = new ArrayList<>();

    public final FakeNode a = start("a");
    public final FakeNode b = start("b");
    public final FakeNode c = start("c");

    public final Router router = new Router(
            view,
            (member, loop) -> InProcessChannelBuilder.forName(prefix + member.getNodeId())
                    .directExecutor()
                    .build(),
            new RetryClock() {
                @Override
                public long read() {
                    return elapsed().toNanos();
                }

                @Override
                void sleep(Duration time) {
                    sleeps.add(time);
                    assertThat(elapsed()).as("the time spent on retries").isLessThan(Duration.ofMinutes(1));
                    onSleep.run();
                }
            });

    Runnable onSleep = () -> {};

    private FakeNode start(String id) {
        FakeNode node = new FakeNode(id, this);
        try {
            servers.add(InProcessServerBuilder.forName(prefix + id)
                    .directExecutor()
                    .addService(node)
                    .build()
                    .start());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Map<String, MemberRecord> nodes = new TreeMap<>(catalog.nodes());
        nodes.put(
                id,
                MemberRecord.newBuilder().setNodeId(id).setAddress(id + ":1").build());
        catalog = new ClusterState(catalog.collections(), nodes, Set.of());
        return node;
    }

    /** Creates the collection, with a shard for each string of node ids, such as "abc". Each shard's first node leads it. */
    public void create(String... shards) {
        publish("id-1", shards);
        view.freshState();
        for (int shard = 0; shard < shards.length; shard++) {
            List.of(a, b, c).get(shards[shard].charAt(0) - 'a').leads.add(shard);
        }
        router.pollNodes();
    }

    /** Changes the catalog, which the router sees only once it refreshes. Another id makes it another collection. */
    public void publish(String id, String... shards) {
        CollectionRecord.Builder collection =
                CollectionRecord.newBuilder().setName(NAME).setId(id);
        for (String nodes : shards) {
            nodes.chars().mapToObj(Character::toString).forEach(collection.addShardsBuilder()::addNodes);
        }
        publish(collection.build());
    }

    void publish(CollectionRecord collection) {
        catalog = new ClusterState(Map.of(NAME, collection), catalog.nodes(), Set.of());
    }

    /** Ends the ZooKeeper sessions of these nodes. */
    public void expire(String... ids) {
        Map<String, MemberRecord> nodes = new TreeMap<>(catalog.nodes());
        List.of(ids).forEach(nodes::remove);
        catalog = new ClusterState(catalog.collections(), nodes, Set.of());
        view.freshState();
    }

    /** Has the router poll the nodes, as it does twice a second. */
    public void poll() {
        router.pollNodes();
    }

    CollectionRecord collection() {
        return catalog.collections().get(NAME);
    }

    Duration elapsed() {
        return sleeps.stream().reduce(Duration.ZERO, Duration::plus);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        router.close();
        servers.forEach(Server::shutdownNow);
    }

    private final class View implements ClusterView {
        @Override
        public ClusterState cachedState() {
            return cached;
        }

        @Override
        public ClusterState freshState() {
            cached = catalog;
            return cached;
        }

        @Override
        public ClusterState recentState() {
            return freshState();
        }

        @Override
        public ClusterState stateWith(String name) {
            return cached.collections().containsKey(name) ? cached : freshState();
        }

        @Override
        public CollectionModels.Model cachedModel(CollectionRecord collection) {
            return model;
        }

        @Override
        public Optional<CollectionModels.Model> loadedModel(CollectionRecord collection) {
            return Optional.of(model);
        }

        @Override
        public CollectionModels.Model freshModel(CollectionRecord collection) {
            return model;
        }
    }
}
