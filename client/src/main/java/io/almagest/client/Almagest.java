package io.almagest.client;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import io.almagest.v1.ClusterServiceGrpc;
import io.almagest.v1.Collection;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.Consistency;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.CreateResponse;
import io.almagest.v1.DrainRequest;
import io.almagest.v1.ListRequest;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import io.grpc.Channel;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannelBuilder;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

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
    private static final int DEFAULT_PORT = 7150;

    private final CoordinatorPool coordinators;
    private final WriteTokens tokens = new WriteTokens();

    Almagest(String addresses, Function<String, ManagedChannelBuilder<?>> channelTo, RetryClock clock) {
        this.coordinators = new CoordinatorPool(
                Splitter.on(',')
                        .trimResults()
                        .omitEmptyStrings()
                        .splitToStream(addresses)
                        .map(address -> HostAndPort.fromString(address)
                                .withDefaultPort(DEFAULT_PORT)
                                .toString())
                        .toList(),
                channelTo,
                clock);
    }

    /**
     * Prepares to talk to the coordinator at {@code host:port}, or to several, separated by commas. Calls go to the first
     * until it fails, and then to the next. The first call connects.
     */
    public static Almagest connect(String addresses) {
        return connect(addresses, null, channel -> {});
    }

    /** As {@link #connect(String)}, but over TLS and with an API key, for a secured cluster. */
    public static Almagest connect(String addresses, Credentials credentials) {
        return connect(addresses, requireNonNull(credentials), channel -> {});
    }

    /**
     * As {@link #connect(String)}, with gRPC settings of the caller's own, such as interceptors or an event loop. The
     * client keeps its own message size limit, keep-alive and retries.
     *
     * @param credentials null for a cluster without security
     * @param customizer is given the builder of each coordinator's channel
     */
    public static Almagest connect(
            String addresses, @Nullable Credentials credentials, Consumer<ManagedChannelBuilder<?>> customizer) {
        return new Almagest(
                addresses,
                target -> {
                    ManagedChannelBuilder<?> channel = credentials == null
                            ? Grpc.newChannelBuilder(target, InsecureChannelCredentials.create())
                            : credentials.channelTo(target);
                    customizer.accept(channel);
                    return channel;
                },
                RetryClock.SYSTEM);
    }

    /** Creates a collection with default settings. */
    public RemoteCollection create(String name, String distance) {
        create(CreateRequest.newBuilder().setName(name).setDistance(distance).build());
        return collection(name);
    }

    public CreateResponse create(CreateRequest request) {
        return coordinators.call(
                CoordinatorPool.RetryPolicy.IF_UNSENT,
                null,
                channel -> CollectionServiceGrpc.newBlockingStub(channel).create(request));
    }

    /** Returns a handle to a collection, without checking that it exists. */
    public RemoteCollection collection(String name) {
        return new RemoteCollection(coordinators, tokens, name, null, Consistency.CONSISTENCY_UNSPECIFIED);
    }

    public List<Collection> list() {
        return read(channel -> CollectionServiceGrpc.newBlockingStub(channel).list(ListRequest.getDefaultInstance()))
                .getCollectionsList();
    }

    public StatusResponse status() {
        return status(StatusRequest.getDefaultInstance());
    }

    public StatusResponse status(StatusRequest request) {
        return read(channel -> ClusterServiceGrpc.newBlockingStub(channel).status(request));
    }

    /** Has every replica moved off a shard node in the background. Takes its address or id, and returns its id. */
    public String drain(String node) {
        return drain(DrainRequest.newBuilder().setNode(node).build());
    }

    /** Lets a node hold replicas again. */
    public void cancelDrain(String node) {
        drain(DrainRequest.newBuilder().setNode(node).setCancel(true).build());
    }

    private String drain(DrainRequest request) {
        return read(channel -> ClusterServiceGrpc.newBlockingStub(channel).drain(request))
                .getNode();
    }

    private <T> T read(Function<Channel, T> call) {
        return coordinators.call(CoordinatorPool.RetryPolicy.READ, null, call);
    }

    /** Cancels any calls that are still running, and closes the connections. */
    @Override
    public void close() {
        coordinators.close();
    }
}
