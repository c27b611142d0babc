package io.almagest.coordinator.service;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.control.CapacityAdmin;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Router;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.DrainRequest;
import io.almagest.v1.DrainResponse;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves {@code almagest.v1.ClusterService}. */
public final class ClusterEndpoint extends ClusterServiceGrpc.ClusterServiceImplBase {
    private final Router router;
    private final ZooKeeperSession session;
    private final CapacityAdmin capacity;
    private final RpcExecutor executor;

    public ClusterEndpoint(Router router, ZooKeeperSession session, CapacityAdmin capacity, RpcExecutor executor) {
        this.router = router;
        this.session = session;
        this.capacity = capacity;
        this.executor = executor;
    }

    @Override
    public void status(StatusRequest request, StreamObserver<StatusResponse> reply) {
        executor.unary(reply, () -> status(request.getChecksums()));
    }

    @Override
    public void drain(DrainRequest request, StreamObserver<DrainResponse> reply) {
        executor.unary(
                reply,
                () -> DrainResponse.newBuilder()
                        .setNode(capacity.drain(request.getNode(), !request.getCancel()))
                        .build());
    }

    public StatusResponse status(boolean checksums) {
        ClusterState state = router.recentState();
        StatusResponse.Builder status = StatusResponse.newBuilder().setClusterId(session.clusterId());
        for (String address : coordinators()) {
            boolean first = status.getCoordinatorsCount() == 0;
            status.setZookeeperConnected(true)
                    .addCoordinatorsBuilder()
                    .setAddress(address)
                    .setController(first);
        }
        state.nodes()
                .forEach((id, node) -> status.addNodesBuilder()
                        .setId(id)
                        .setAddress(node.getAddress())
                        .setMaxReplicas(node.getMaxReplicas())
                        .setMaxReplicated(node.getMaxReplicated())
                        .setDraining(state.draining().contains(id)));
        ReplicaReports reports = router.collectReports(checksums);
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                for (String node : Placements.holders(collection.getShards(shard))) {
                    status.addShards(replica(collection, shard, node, reports));
                }
            }
        }
        return status.build();
    }

    /**
     * The coordinators' addresses, the controller first. Empty while ZooKeeper is unreachable or holds another cluster.
     */
    private List<String> coordinators() {
        try {
            return session.isConnected() ? ControllerElection.candidates(session) : List.of();
        } catch (StatusRuntimeException unavailable) {
            return List.of();
        }
    }

    private static ShardStatus replica(CollectionRecord collection, int shard, String node, ReplicaReports reports) {
        ShardReport report = reports.report(collection, shard, node);
        ShardPlacement placement = collection.getShards(shard);
        Move move = node.equals(placement.getJoining())
                ? Move.MOVE_JOINING
                : node.equals(placement.getLeaving()) || node.equals(placement.getDisplaced())
                        ? Move.MOVE_LEAVING
                        : Move.MOVE_UNSPECIFIED;
        return ShardStatus.newBuilder()
                .setCollection(collection.getName())
                .setShard(shard)
                .setNode(node)
                .setServing(report.getServing())
                .setObjects(report.getObjects())
                .setIndexedObjects(ReplicaReports.indexedUnderCurrentPivots(report, collection))
                .setSegments(report.getSegments())
                .setLeader(report.getLeader())
                .setPosition(report.getPosition())
                .setLag(Math.max(0, reports.mostAdvanced(collection, shard).getPosition() - report.getPosition()))
                .setMove(move)
                .setFault(report.getFault())
                .setChecksum(report.getChecksum())
                .build();
    }
}
