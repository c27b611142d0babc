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
    private final ObjectWriter writes;
    private final RpcExecutor calls;

    public ObjectEndpoint(Router router, ObjectWriter writes, RpcExecutor calls) {
        this.router = router;
        this.writes = writes;
        this.calls = calls;
    }

    @Override
    public void upsert(UpsertRequest request, StreamObserver<UpsertResponse> reply) {
        calls.unary(reply, () -> writes.upsert(request));
    }

    @Override
    public void delete(DeleteRequest request, StreamObserver<DeleteResponse> reply) {
        calls.unary(reply, () -> writes.delete(request));
    }

    @Override
    public void get(GetRequest request, StreamObserver<GetResponse> reply) {
        ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
        calls.unary(
                reply,
                () -> router.read(
                        request.getCollection(),
                        freshness,
                        false,
                        reading -> ObjectReader.get(reading, request.getIdsList())));
    }

    @Override
    public void count(CountRequest request, StreamObserver<CountResponse> reply) {
        ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
        calls.unary(
                reply,
                () -> CountResponse.newBuilder()
                        .setCount(router.read(
                                request.getCollection(),
                                freshness,
                                false,
                                reading -> ObjectReader.count(
                                        reading, Conditions.check(request.hasFilter(), request.getFilter()))))
                        .setStale(freshness.isStale())
                        .build());
    }

    @Override
    public void scan(ScanRequest request, StreamObserver<ScanResponse> reply) {
        ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
        calls.unary(
                reply,
                () -> router.read(
                        request.getCollection(), freshness, false, reading -> ObjectReader.scan(reading, request)));
    }

    @Override
    public void listFields(ListFieldsRequest request, StreamObserver<ListFieldsResponse> reply) {
        ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
        calls.unary(reply, () -> router.read(request.getCollection(), freshness, false, ObjectReader::fields));
    }
}
