package io.almagest.coordinator.service;

import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.objects.ObjectWriter;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.Router;
import io.almagest.model.Conditions;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CountResponse;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.GetRequest;
import io.almagest.v1.GetResponse;
import io.almagest.v1.ListFieldsRequest;
import io.almagest.v1.ListFieldsResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.UpsertResponse;
import io.grpc.stub.StreamObserver;

/** Serves {@code almagest.v1.ObjectService}. */
public final class ObjectEndpoint extends ObjectServiceGrpc.ObjectServiceImplBase {
    private final Router router;
    private final ObjectWriter writer;
    private final RpcExecutor executor;

    public ObjectEndpoint(Router router, ObjectWriter writer, RpcExecutor executor) {
        this.router = router;
        this.writer = writer;
        this.executor = executor;
    }

    @Override
    public void upsert(UpsertRequest request, StreamObserver<UpsertResponse> reply) {
        executor.unary(reply, () -> writer.upsert(request));
    }

    @Override
    public void delete(DeleteRequest request, StreamObserver<DeleteResponse> reply) {
        executor.unary(reply, () -> writer.delete(request));
    }

    @Override
    public void get(GetRequest request, StreamObserver<GetResponse> reply) {
        ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
        executor.unary(
                reply,
                () -> router.read(
                        request.getCollection(),
                        consistency,
                        false,
                        context -> ObjectReader.get(context, request.getIdsList())));
    }

    @Override
    public void count(CountRequest request, StreamObserver<CountResponse> reply) {
        ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
        executor.unary(
                reply,
                () -> CountResponse.newBuilder()
                        .setCount(router.read(
                                request.getCollection(),
                                consistency,
                                false,
                                context -> ObjectReader.count(
                                        context, Conditions.check(request.hasFilter(), request.getFilter()))))
                        .setStale(consistency.isStale())
                        .build());
    }

    @Override
    public void scan(ScanRequest request, StreamObserver<ScanResponse> reply) {
        ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
        executor.unary(
                reply,
                () -> router.read(
                        request.getCollection(), consistency, false, context -> ObjectReader.scan(context, request)));
    }

    @Override
    public void listFields(ListFieldsRequest request, StreamObserver<ListFieldsResponse> reply) {
        ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
        executor.unary(reply, () -> router.read(request.getCollection(), consistency, false, ObjectReader::fields));
    }
}
