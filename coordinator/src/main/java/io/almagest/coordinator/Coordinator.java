package io.almagest.coordinator;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.Calls;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcServer;
import io.almagest.coordinator.control.CollectionLifecycle;
import io.almagest.coordinator.control.Controller;
import io.almagest.coordinator.control.Reindexer;
import io.almagest.coordinator.objects.Writes;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.service.ClusterEndpoint;
import io.almagest.coordinator.service.CollectionEndpoint;
import io.almagest.coordinator.service.ObjectEndpoint;
import io.almagest.coordinator.service.SearchEndpoint;
import io.almagest.index.Spaces;
import java.util.List;

/** A running coordinator. */
public final class Coordinator implements AutoCloseable {
    private static final int CALL_LIMIT = 512;

    private final Resources resources;
    private final String address;

    private Coordinator(Resources resources, String zooKeeper, Endpoint endpoint, Spaces spaces) {
        this.resources = resources;
        ZooKeeperSession session = resources.add(ZooKeeperSession.connect(zooKeeper));
        Router router = resources.add(new Router(session, spaces));
        Catalog catalog = new Catalog(session);
        Blobs blobs = new Blobs(session);
        Reindexer reindexer = new Reindexer(router, catalog, blobs);

        Calls calls = resources.add(new Calls("call", CALL_LIMIT));
        RpcServer server = resources.add(new RpcServer(
                endpoint,
                List.of(
                        new CollectionEndpoint(
                                router, new CollectionLifecycle(router, catalog, blobs, spaces), reindexer, calls),
                        new ObjectEndpoint(router, new Writes(router, catalog), calls),
                        new SearchEndpoint(router, calls),
                        new ClusterEndpoint(router, session, calls))));
        this.address = server.address();

        ControllerElection election = resources.add(new ControllerElection(session, address));
        resources.add(new Controller(election, router, reindexer, blobs));
        server.markServing();
    }

    /** Returns once the coordinator serves. */
    public static Coordinator start(String zooKeeper, Endpoint endpoint, Spaces spaces) {
        return Resources.start(resources -> new Coordinator(resources, zooKeeper, endpoint, spaces));
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}
