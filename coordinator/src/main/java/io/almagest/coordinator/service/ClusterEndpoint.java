package io.almagest.coordinator.service;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.Calls;
import io.almagest.coordinator.routing.Census;
import io.almagest.coordinator.routing.Router;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import io.grpc.stub.StreamObserver;
import java.util.Optional;

/** Serves {@code almagest.v1.ClusterService}. */
public final class ClusterEndpoint extends ClusterServiceGrpc.ClusterServiceImplBase {
    private final Router router;
    private final ZooKeeperSession session;
    private final Calls calls;

    public ClusterEndpoint(Router router, ZooKeeperSession session, Calls calls) {
        this.router = router;
        this.session = session;
        this.calls = calls;
    }

    @Override
    public void status(StatusRequest request, StreamObserver<StatusResponse> reply) {
        calls.unary(reply, this::status);
    }

    private StatusResponse status() {
        ClusterState state = router.freshState();
        StatusResponse.Builder status = StatusResponse.newBuilder()
                .setClusterId(session.clusterId())
                .setZookeeperConnected(session.isConnected());
        if (status.getZookeeperConnected()) {
            for (String address : ControllerElection.candidates(session)) {
                boolean first = status.getCoordinatorsCount() == 0;
                status.addCoordinatorsBuilder().setAddress(address).setController(first);
            }
        }
        state.nodes().forEach((id, node) -> status.addNodesBuilder().setId(id).setAddress(node.getAddress()));
        Census census = Census.ofCluster(router, state);
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                Optional<ShardReport> report = census.report(collection, shard);
                status.addShardsBuilder()
                        .setCollection(collection.getName())
                        .setShard(shard)
                        .setNode(collection.getShards(shard).getNodes(0))
                        .setServing(report.isPresent())
                        .setObjects(census.objects(collection, shard))
                        .setIndexedObjects(census.indexedObjects(collection, shard))
                        .setSegments(report.map(ShardReport::getSegments).orElse(0));
            }
        }
        return status.build();
    }
}
