package io.almagest.coordinator;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.Calls;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcServer;
import io.almagest.coordinator.control.Capacity;
import io.almagest.coordinator.control.CollectionLifecycle;
import io.almagest.coordinator.control.Controller;
import io.almagest.coordinator.control.Mover;
import io.almagest.coordinator.control.Reindexer;
import io.almagest.coordinator.objects.Writes;
import io.almagest.coordinator.routing.Census;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.service.ClusterEndpoint;
import io.almagest.coordinator.service.CollectionEndpoint;
import io.almagest.coordinator.service.ObjectEndpoint;
import io.almagest.coordinator.service.SearchEndpoint;
import io.almagest.index.Spaces;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** A running coordinator. */
public final class Coordinator implements AutoCloseable {
    /** Longer than a restart takes, since replacing a node copies all that it holds. */
    public static final Duration DEFAULT_GRACE = Duration.ofMinutes(5);

    private static final int CALL_LIMIT = 512;

    private final Resources resources;
    private final String address;
    private final Router router;

    private Coordinator(Resources resources, String zooKeeper, Endpoint endpoint, Spaces spaces, Duration grace) {
        this.resources = resources;
        ZooKeeperSession session = resources.add(ZooKeeperSession.connect(zooKeeper));
        this.router = resources.add(new Router(session, spaces));
        Catalog catalog = new Catalog(session);
        Blobs blobs = new Blobs(session);
        Reindexer reindexer = new Reindexer(router, catalog, blobs);

        Capacity capacity = new Capacity(router, catalog);
        Calls calls = resources.add(new Calls("call", CALL_LIMIT));
        RpcServer server = resources.add(new RpcServer(
                endpoint,
                List.of(
                        new CollectionEndpoint(
                                router,
                                new CollectionLifecycle(router, catalog, blobs, spaces),
                                capacity,
                                reindexer,
                                calls),
                        new ObjectEndpoint(router, new Writes(router, catalog), calls),
                        new SearchEndpoint(router, calls),
                        new ClusterEndpoint(router, session, capacity, calls))));
        this.address = server.address();

        ControllerElection election = resources.add(new ControllerElection(session, address));
        resources.add(new Controller(election, router, new Mover(router, catalog, grace), reindexer, blobs));
        server.markServing();
    }

    /** Returns once the coordinator serves. As controller, it replaces a replica that stays away for the grace period. */
    public static Coordinator start(String zooKeeper, Endpoint endpoint, Spaces spaces, Duration grace) {
        return Resources.start(resources -> new Coordinator(resources, zooKeeper, endpoint, spaces, grace));
    }

    /** Whether every shard has a leader, or a replica that has failed and so may keep it from getting one. */
    public boolean shardsHaveStarted() {
        Census census = router.census(false);
        return router.state().collections().values().stream()
                .allMatch(collection -> IntStream.range(0, collection.getShardsCount())
                        .allMatch(shard -> census.leader(collection, shard).isPresent()
                                || collection.getShards(shard).getNodesList().stream()
                                        .anyMatch(node -> census.isAbsent(collection, shard, node))));
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}
