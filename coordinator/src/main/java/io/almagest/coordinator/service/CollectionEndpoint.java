package io.almagest.coordinator.service;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.control.CapacityAdmin;
import io.almagest.coordinator.control.CollectionLifecycle;
import io.almagest.coordinator.control.Reindexer;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.model.Values;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.Collection;
import io.almagest.v1.CollectionServiceDeleteRequest;
import io.almagest.v1.CollectionServiceDeleteResponse;
import io.almagest.v1.CollectionServiceGetRequest;
import io.almagest.v1.CollectionServiceGetResponse;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.CreateResponse;
import io.almagest.v1.ListRequest;
import io.almagest.v1.ListResponse;
import io.almagest.v1.ReindexRequest;
import io.almagest.v1.ReindexResponse;
import io.almagest.v1.UpdateRequest;
import io.almagest.v1.UpdateResponse;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves {@code almagest.v1.CollectionService}. */
public final class CollectionEndpoint extends CollectionServiceGrpc.CollectionServiceImplBase {
    private final Router router;
    private final CollectionLifecycle lifecycle;
    private final CapacityAdmin capacity;
    private final Reindexer reindexer;
    private final RpcExecutor executor;

    public CollectionEndpoint(
            Router router,
            CollectionLifecycle lifecycle,
            CapacityAdmin capacity,
            Reindexer reindexer,
            RpcExecutor executor) {
        this.capacity = capacity;
        this.router = router;
        this.lifecycle = lifecycle;
        this.reindexer = reindexer;
        this.executor = executor;
    }

    @Override
    public void create(CreateRequest request, StreamObserver<CreateResponse> reply) {
        executor.unary(reply, () -> {
            Route route = lifecycle.create(request);
            return CreateResponse.newBuilder()
                    .setCollection(describe(route))
                    .addAllNotices(route.space().notices())
                    .build();
        });
    }

    @Override
    public void get(CollectionServiceGetRequest request, StreamObserver<CollectionServiceGetResponse> reply) {
        executor.unary(reply, () -> {
            Route route = router.freshRoute(request.getName());
            CollectionServiceGetResponse.Builder response =
                    CollectionServiceGetResponse.newBuilder().setCollection(describe(route));
            if (request.getIncludeSettings()) {
                response.setSettings(lifecycle.settingsOf(route.collection()));
            }
            return response.build();
        });
    }

    @Override
    public void list(ListRequest request, StreamObserver<ListResponse> reply) {
        executor.unary(reply, () -> {
            ClusterState state = router.freshState();
            ReplicaReports reports = router.collectReports(false);
            ListResponse.Builder response = ListResponse.newBuilder();
            state.collections().values().forEach(collection -> response.addCollections(describe(collection, reports)));
            return response.build();
        });
    }

    @Override
    public void delete(CollectionServiceDeleteRequest request, StreamObserver<CollectionServiceDeleteResponse> reply) {
        executor.unary(reply, () -> {
            lifecycle.drop(request.getName());
            return CollectionServiceDeleteResponse.getDefaultInstance();
        });
    }

    @Override
    public void update(UpdateRequest request, StreamObserver<UpdateResponse> reply) {
        executor.unary(reply, () -> {
            capacity.update(request.getName(), request.getReplicas(), request.getShards());
            return UpdateResponse.newBuilder()
                    .setCollection(describe(router.freshRoute(request.getName())))
                    .build();
        });
    }

    @Override
    public void reindex(ReindexRequest request, StreamObserver<ReindexResponse> reply) {
        executor.unary(reply, () -> {
            reindexer.reindex(request.getName(), request.getKeepRecentPivots());
            return ReindexResponse.newBuilder()
                    .setCollection(describe(router.freshRoute(request.getName())))
                    .build();
        });
    }

    private static Collection describe(Route route) {
        Collection described = describe(route.collection(), ReplicaReports.collect(route));
        return route.schema().isFixed()
                ? described
                : described.toBuilder()
                        .addAllValueKinds(route.space().kinds().stream()
                                .sorted()
                                .map(Values::toWire)
                                .toList())
                        .build();
    }

    private static Collection describe(CollectionRecord collection, ReplicaReports reports) {
        return Collection.newBuilder()
                .setName(collection.getName())
                .setDistance(collection.getDistance())
                .setDimension(collection.getDimension())
                .setShards(collection.getShardsCount())
                .setSplittingInto(Splits.isUnfinished(collection) ? Splits.wantedShards(collection) : 0)
                .setReplicas(Placements.wantedReplicas(collection))
                .setPivots(collection.getPivots().getCount())
                .setPivotEpoch(collection.getPivots().getEpoch())
                .setObjects(reports.objects(collection))
                .setIndexedObjects(reports.indexedObjects(collection))
                .addAllValueKinds(
                        Values.schemaOf(collection).isFixed() ? List.of(collection.getValueKind()) : List.of())
                .setIndexFault(collection.getIndexFault())
                .addAllMissingShards(reports.missingShards(collection))
                .build();
    }
}
