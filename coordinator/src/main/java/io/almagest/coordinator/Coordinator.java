package io.almagest.coordinator;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.catalog.ProtocolCheck;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.cluster.server.RpcServer;
import io.almagest.cluster.server.ServerContext;
import io.almagest.coordinator.admission.Admission;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.control.CapacityAdmin;
import io.almagest.coordinator.control.CollectionLifecycle;
import io.almagest.coordinator.control.Controller;
import io.almagest.coordinator.control.PlanExecutor;
import io.almagest.coordinator.control.Reindexer;
import io.almagest.coordinator.http.ConsoleFiles;
import io.almagest.coordinator.http.Gateway;
import io.almagest.coordinator.objects.ObjectWriter;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.service.ClusterEndpoint;
import io.almagest.coordinator.service.CollectionEndpoint;
import io.almagest.coordinator.service.ObjectEndpoint;
import io.almagest.coordinator.service.SearchEndpoint;
import io.almagest.index.Spaces;
import io.almagest.index.space.InvalidInputException;
import io.grpc.ServerServiceDefinition;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** A running coordinator. */
public final class Coordinator implements AutoCloseable {
    /**
     * How to run a coordinator.
     *
     * @param grace how long a replica may be down before the controller replaces it
     */
    public record Settings(
            String zooKeeper, ListenAddress listenAddress, Spaces spaces, Duration grace, ServerContext context) {}

    /** Longer than a restart takes, since replacing a node copies all that it holds. */
    public static final Duration DEFAULT_GRACE = Duration.ofMinutes(5);

    private final Resources resources;
    private final String address;
    private final Router router;
    private final Routes routes;

    private Coordinator(Resources resources, Settings settings) {
        this.resources = resources;
        Security security = settings.context().security();
        ZooKeeperSession session = resources.add(ZooKeeperSession.connect(settings.zooKeeper(), security));
        resources.add(ProtocolCheck.register(session, "coordinator", settings.listenAddress()));
        resources.add(session.reportTo(settings.context().health()));
        this.router = resources.add(new Router(session, settings.spaces(), settings.context()));
        Catalog catalog = new Catalog(session);
        Blobs blobs = new Blobs(session);
        Reindexer reindexer = new Reindexer(router, catalog, blobs);
        CapacityAdmin capacity = new CapacityAdmin(router, catalog);

        RpcExecutor executor = resources.add(new RpcExecutor("call", Admission.MAX_CONCURRENT_CALLS));
        CollectionLifecycle lifecycle = new CollectionLifecycle(router, catalog, blobs, settings.spaces());
        ClusterEndpoint cluster = new ClusterEndpoint(router, session, capacity, executor);
        List<ServerServiceDefinition> services = List.of(
                new CollectionEndpoint(router, lifecycle, capacity, reindexer, executor).bindService(),
                new ObjectEndpoint(router, new ObjectWriter(router, catalog), executor).bindService(),
                new SearchEndpoint(router, executor).bindService(),
                cluster.bindService());
        settings.context().metrics().registerClusterGauges(() -> cluster.status(false));

        MemoryLimiter memory = new MemoryLimiter(Runtime.getRuntime().maxMemory() / 3);
        Admission admission = new Admission(memory, settings.context());
        this.routes = resources.add(new Gateway(services, admission, memory, new ConsoleFiles()));
        RpcServer server = resources.add(RpcServer.forClients(
                settings.listenAddress(), security, builder -> admission.serve(services, builder)));
        this.address = server.address();

        ControllerElection election = resources.add(new ControllerElection(session, address));
        resources.add(new Controller(
                election, router, new PlanExecutor(router, catalog, settings.grace()), reindexer, blobs));
        server.markServing(settings.context().health());
    }

    /** Returns once the coordinator serves. */
    public static Coordinator start(Settings settings) {
        if (!settings.context().security().admitsReaders()) {
            throw new InvalidInputException(
                    "no client could use this coordinator; put an API key in read-write.keys or read-only.keys");
        }
        return Resources.start(resources -> new Coordinator(resources, settings));
    }

    /** The JSON API and the console, for an HTTP server to offer. */
    public Routes routes() {
        return routes;
    }

    /** Whether every shard has a serving leader, or has a replica that is down and so may prevent an election. */
    public boolean shardsHaveStarted() {
        ReplicaReports reports = router.collectReports(false);
        return router.cachedState().collections().values().stream()
                .allMatch(collection -> IntStream.range(0, collection.getShardsCount())
                        .allMatch(shard -> reports.leader(collection, shard)
                                        .filter(leader -> reports.report(collection, shard, leader)
                                                .getServing())
                                        .isPresent()
                                || collection.getShards(shard).getNodesList().stream()
                                        .anyMatch(node -> reports.isReplicaDown(collection, shard, node))));
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        resources.close();
    }
}
