package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.almagest.client.RemoteCollection;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.Protocol;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.v1.Consistency;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.ShardStatus;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Nodes that come back at other addresses, among them each other's. */
class AddressesTest {
    private record Ports(int grpc, int raft) {
        static Ports free() throws IOException {
            try (ServerSocket grpc = new ServerSocket(0);
                    ServerSocket raft = new ServerSocket(0)) {
                return new Ports(grpc.getLocalPort(), raft.getLocalPort());
            }
        }
    }

    @TempDir
    Path directory;

    private TestCluster cluster;
    private final List<Ports> ports = new ArrayList<>();

    private void startCluster(int nodes) throws IOException {
        cluster = new TestCluster(directory, nodes);
        for (int node = 0; node < nodes; node++) {
            cluster.node(node).close();
            ports.add(Ports.free());
            start(node, ports.get(node));
        }
    }

    private void start(int node, Ports at) {
        cluster.startNode(node, at.grpc(), at.raft());
    }

    private void stop(int... nodes) {
        Arrays.stream(nodes).forEach(node -> cluster.node(node).close());
    }

    @AfterEach
    void stopCluster() {
        cluster.close();
    }

    @Test
    void aNodeAtAnothersAddressIsNotCountedTwice() throws IOException {
        startCluster(5);
        String name = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setShards(1).setReplicas(5));
        RemoteCollection points = cluster.client().collection(name);
        points.upsert(List.of(object("first", vector(1))));
        int a = cluster.leaderOf(name, 0);
        int b = (a + 1) % 5;
        int c = (a + 2) % 5;
        int d = (a + 3) % 5;
        int e = (a + 4) % 5;
        stop(b, c);
        start(c, ports.get(b));
        start(b, Ports.free());
        TestCluster.eventually(
                "four replicas serve",
                () -> cluster.client().status().getShardsList().stream()
                                .filter(ShardStatus::getServing)
                                .count()
                        >= 4);
        stop(d, e);

        points.upsert(List.of(object("acknowledged", vector(2))));

        stop(a, c);
        start(d, ports.get(d));
        start(e, ports.get(e));
        assertThat(points.withConsistency(Consistency.CONSISTENCY_STRONG).scan())
                .extracting(DataObject::getId)
                .containsExactly("acknowledged", "first");
        start(a, ports.get(a));
        start(c, ports.get(b));
        cluster.awaitEqualReplicas(name, 5);
    }

    @Test
    void twoNodesThatSwapAddressesBothServeAgain() throws IOException {
        startCluster(3);
        String replicated = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setShards(1).setReplicas(3));
        RemoteCollection spread = cluster.client().collection(cluster.create("euclidean", 3));
        spread.upsert(Oracle.randomObjects(IntStream.range(0, 30), 2, new Random(1)));
        int one = (cluster.leaderOf(replicated, 0) + 1) % 3;
        int other = (one + 1) % 3;

        stop(one, other);
        start(one, ports.get(other));
        start(other, ports.get(one));

        cluster.client().collection(replicated).upsert(List.of(object("a", vector(1))));
        cluster.awaitEqualReplicas(replicated, 3);
        assertThat(spread.count()).isEqualTo(30);
    }

    /** The old address takes connections and never answers, as a host that has vanished would. */
    @Test
    void aMoveIsNoticedWhileTheOldConnectionStillStands() throws IOException {
        startCluster(3);
        String name = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setShards(1).setReplicas(3));
        int follower = (cluster.leaderOf(name, 0) + 1) % 3;
        stop(follower);

        try (ServerSocket silent = new ServerSocket(ports.get(follower).raft(), 50, InetAddress.getLoopbackAddress());
                Socket unused = silent.accept()) {
            start(follower, Ports.free());
            cluster.client().collection(name).upsert(List.of(object("a", vector(1))));
            cluster.awaitEqualReplicas(name, 3);
        }
    }

    @Test
    void everyCallForAnotherNodeOrOfAnotherProtocolIsRefused() throws IOException {
        startCluster(1);
        String address = cluster.node(0).address();
        ManagedChannel misaddressed = Channels.to("another-node", address, Security.OFF);
        ManagedChannel firstRelease = Grpc.newChannelBuilder(address, InsecureChannelCredentials.create())
                .build();
        try {
            for (MethodDescriptor<?, ?> method :
                    ShardServiceGrpc.getServiceDescriptor().getMethods()) {
                assertThat(outcome(misaddressed, method)).contains("UNAVAILABLE", "belongs to another node");
                assertThat(outcome(firstRelease, method))
                        .contains("UNAVAILABLE", "speaks protocol " + Protocol.VERSION + " and the caller 1");
            }
        } finally {
            misaddressed.shutdownNow();
            firstRelease.shutdownNow();
        }
    }

    private static <Q, R> String outcome(Channel channel, MethodDescriptor<Q, R> method) {
        Q empty = method.parseRequest(InputStream.nullInputStream());
        return String.valueOf(
                catchThrowable(() -> ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, empty)));
    }
}
