package io.almagest.client;

import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.Collection;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.CreateResponse;
import io.almagest.v1.ListRequest;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * A connection to a cluster. Safe for any thread; keep one and share it.
 *
 * <pre>{@code
 * try (Almagest almagest = Almagest.connect("127.0.0.1:7150")) {
 *     RemoteCollection points = almagest.create("points", "euclidean");
 *     try (BulkWriter writer = points.bulkWriter()) {
 *         writer.add(Data.object("a", Data.vector(0, 0)));
 *         writer.add(Data.object("b", Data.vector(3, 4), Map.of("year", 2020)));
 *     }
 *     for (Hit hit : points.knn(Data.vector(1, 1), 10).getHitsList()) {
 *         System.out.println(hit.getId() + " " + hit.getDistance());
 *     }
 * }
 * }</pre>
 */
public final class Almagest implements AutoCloseable {
    private static final int LARGEST_MESSAGE = 33 << 20;

    /** Writes carry a request id, so a retry is applied once. */
    private static final Map<String, ?> RETRY_WRITES = Map.of(
            "methodConfig",
            List.of(Map.of(
                    "name",
                    List.of(
                            Map.of("service", ObjectServiceGrpc.SERVICE_NAME, "method", "Upsert"),
                            Map.of("service", ObjectServiceGrpc.SERVICE_NAME, "method", "Delete")),
                    "retryPolicy",
                    Map.of(
                            "maxAttempts",
                            5.0,
                            "initialBackoff",
                            "0.25s",
                            "backoffMultiplier",
                            2.0,
                            "maxBackoff",
                            "2s",
                            "retryableStatusCodes",
                            List.of("UNAVAILABLE", "RESOURCE_EXHAUSTED")))));

    private final ManagedChannel channel;

    private Almagest(ManagedChannel channel) {
        this.channel = channel;
    }

    /** Prepares to talk to the coordinator at {@code host:port}. The first call connects. */
    public static Almagest connect(String address) {
        return new Almagest(Grpc.newChannelBuilder("dns:///" + address, InsecureChannelCredentials.create())
                .maxInboundMessageSize(LARGEST_MESSAGE)
                .keepAliveTime(20, TimeUnit.SECONDS)
                .disableServiceConfigLookUp()
                .defaultServiceConfig(RETRY_WRITES)
                .perRpcBufferLimit(LARGEST_MESSAGE)
                .retryBufferSize(4L * LARGEST_MESSAGE)
                .build());
    }

    /** Creates a collection with default settings. */
    public RemoteCollection create(String name, String distance) {
        create(CreateRequest.newBuilder().setName(name).setDistance(distance).build());
        return collection(name);
    }

    public CreateResponse create(CreateRequest request) {
        return CollectionServiceGrpc.newBlockingStub(channel).create(request);
    }

    /** Names a collection, without asking whether it exists. */
    public RemoteCollection collection(String name) {
        return new RemoteCollection(channel, name);
    }

    public List<Collection> list() {
        return CollectionServiceGrpc.newBlockingStub(channel)
                .list(ListRequest.getDefaultInstance())
                .getCollectionsList();
    }

    public StatusResponse status() {
        return ClusterServiceGrpc.newBlockingStub(channel).status(StatusRequest.getDefaultInstance());
    }

    /** Cancels any calls that are still running. */
    @Override
    public void close() {
        channel.shutdownNow();
    }
}
