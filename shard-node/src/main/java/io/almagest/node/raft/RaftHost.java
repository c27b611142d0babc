package io.almagest.node.raft;

import com.google.common.base.Throwables;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.LogPosition;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.SnapshotManagementRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.protocol.exceptions.ResourceUnavailableException;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachine;
import org.apache.ratis.thirdparty.io.netty.util.internal.PlatformDependent;
import org.apache.ratis.util.ExitUtils;
import org.apache.ratis.util.LifeCycle;
import org.apache.ratis.util.ProtoUtils;
import org.jspecify.annotations.Nullable;

/** A node's Raft server, and the requests that the node makes of it. Safe for any thread. */
public final class RaftHost implements AutoCloseable {
    /** The write buffer of a group's log, which must hold an entry with its length and checksum. */
    public static final int DIRECT_BYTES_PER_GROUP = RaftSettings.MAX_ENTRY_BYTES + 8;

    private static final Duration COMMIT_WAIT = Duration.ofSeconds(30);
    private static final Duration TRANSFER_WAIT = Duration.ofSeconds(2);

    static {
        // Otherwise a port in use ends the JVM silently.
        ExitUtils.disableSystemExit();
    }

    final String nodeId;

    private final Map<RaftGroupId, StateMachine> startingMachines = new ConcurrentHashMap<>();
    private final RaftInterceptor inbound;
    private final Map<String, String> peerAddresses = new ConcurrentHashMap<>();

    /** At most one thread for each peer, for the few seconds that closing its connection takes. */
    private final ExecutorService reconnects = Executors.newCachedThreadPool(Threads.named("reconnect"));

    private final RaftServer server;
    private final String address;

    // Ratis acknowledges a repeated (client, call) pair without writing it, so a pair must never repeat.
    private final ClientId clientId = ClientId.randomId();
    private final AtomicLong callIds = new AtomicLong();

    /** Starts the server, with no groups yet. */
    public RaftHost(String nodeId, ListenAddress listenAddress, Path directory, Security security) {
        this.nodeId = nodeId;
        this.inbound = new RaftInterceptor(nodeId);
        // Ratis opens every group that it finds as it starts, and fails if one does. So it starts on a directory with
        // no groups.
        RaftProperties properties = RaftSettings.of(listenAddress, directory.resolve("none"));
        Parameters parameters = new Parameters();
        GrpcConfigKeys.Server.setServicesCustomizer(parameters, (builder, types) -> builder.intercept(inbound));
        security.members().ifPresent(tls -> GrpcConfigKeys.TLS.setConf(parameters, RaftSettings.mutual(tls)));
        this.server = Resources.start(resources -> {
            try {
                RaftServer built = resources.add(RaftServer.newBuilder()
                        .setServerId(RaftPeerId.valueOf(nodeId))
                        .setProperties(properties)
                        .setParameters(parameters)
                        .setOption(RaftStorage.StartupOption.RECOVER)
                        .setStateMachineRegistry(startingMachines::remove)
                        .build());
                built.start();
                return built;
            } catch (IOException | RuntimeException e) {
                throw StartupException.cannotListen(
                        listenAddress.bindHost(), listenAddress.port(), "--replication-port", e);
            }
        });
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));
        this.address = listenAddress.advertise(
                server.getServerRpc().getInetSocketAddress().getPort());
    }

    /** The host:port that other nodes should dial. */
    public String address() {
        return address;
    }

    public boolean isRunning() {
        return server.getLifeCycleState() == LifeCycle.State.RUNNING;
    }

    /**
     * Records a peer's address. If it has changed, drops the old connection, which a vanished host would never close.
     */
    void updatePeerAddress(String peer, String newAddress) {
        PeerAddresses.update(peer, newAddress);
        String oldAddress = peerAddresses.put(peer, newAddress);
        if (oldAddress != null && !oldAddress.equals(newAddress)) {
            reconnects.execute(() -> server.getServerRpc()
                    .handleException(RaftPeerId.valueOf(peer), new IOException("it has moved to " + newAddress), true));
        }
    }

    /**
     * Opens a group from its files, or bootstraps it with {@code initialMembers}. With neither, the replica waits for a
     * leader to add it. Messages from peers are refused until {@link #acceptMessages}.
     */
    RaftServer.Division start(
            ShardKey key, ShardStateMachine machine, List<String> holders, List<String> initialMembers)
            throws IOException {
        // Ratis leaks a thread each time that it cannot get this buffer, so a trial allocation fails first.
        PlatformDependent.freeDirectBuffer(ByteBuffer.allocateDirect(DIRECT_BYTES_PER_GROUP));
        // Ratis keeps the first address that it learns for a peer, so it gets the id-based ones before it reads the
        // log.
        server.getServerRpc().addRaftPeers(PeerAddresses.peers(holders));
        startingMachines.put(groupIdOf(key), machine);
        try {
            requireSuccess(server.groupManagementAsync(GroupManagementRequest.newAdd(
                            clientId,
                            server.getId(),
                            callIds.incrementAndGet(),
                            RaftGroup.valueOf(groupIdOf(key), PeerAddresses.peers(initialMembers)),
                            false))
                    .join());
        } catch (CompletionException e) {
            // Ratis forgets a group that fails to start without closing it, so its directory would stay locked.
            machine.division().ifPresent(RaftServer.Division::close);
            throw new IllegalStateException("its Raft group did not start", e.getCause());
        }
        return server.getDivision(groupIdOf(key));
    }

    void acceptMessages(ShardKey key, RaftInterceptor.Group group) {
        inbound.add(groupIdOf(key), group);
    }

    /** Has a group of one elect itself now, and not after an election timeout. */
    void electNow(ShardKey key, LogPosition last) throws IOException {
        var unused = server.startLeaderElection(StartLeaderElectionRequestProto.newBuilder()
                .setServerRequest(RaftRpcRequestProto.newBuilder()
                        .setRequestorId(server.getId().toByteString())
                        .setRaftGroupId(ProtoUtils.toRaftGroupIdProtoBuilder(groupIdOf(key))))
                .setLeaderLastEntry(TermIndex.valueOf(last.term(), last.index()).toProto())
                .build());
    }

    /** Closes a group, and keeps its files. */
    void stop(ShardKey key) throws IOException {
        inbound.remove(groupIdOf(key));
        requireSuccess(server.groupManagement(GroupManagementRequest.newRemove(
                clientId, server.getId(), callIds.incrementAndGet(), groupIdOf(key), false, false)));
    }

    WriteReceipt commit(ShardKey key, WriteCommand command) {
        RaftClientRequest request =
                request(key, RaftClientRequest.writeRequestType(), ShardStateMachine.messageOf(command.toByteArray()));
        return execute(
                key,
                () -> WriteReceipt.parseFrom(requireSuccess(
                                server.submitClientRequestAsync(request).get(COMMIT_WAIT.toSeconds(), TimeUnit.SECONDS))
                        .getMessage()
                        .getContent()
                        .asReadOnlyByteBuffer()));
    }

    /**
     * Sends the commit index to the followers now, so that their reads need not wait for the next heartbeat. Ratis
     * sends an immediate heartbeat only for a linearizable read, so this submits one and ignores the result.
     */
    void announceCommit(ShardKey key) {
        var unused = execute(
                key,
                () -> server.submitClientRequestAsync(
                        request(key, RaftClientRequest.readRequestType(), Message.EMPTY)));
    }

    private RaftClientRequest request(ShardKey key, RaftClientRequest.Type type, Message message) {
        return RaftClientRequest.newBuilder()
                .setClientId(clientId)
                .setCallId(callIds.incrementAndGet())
                .setServerId(server.getId())
                .setGroupId(groupIdOf(key))
                .setType(type)
                .setMessage(message)
                .build();
    }

    /** Returns once the change is committed, which for a new member is after it has caught up. */
    void changeMembers(ShardKey key, Collection<RaftPeer> from, List<String> to) {
        SetConfigurationRequest.Arguments change = SetConfigurationRequest.Arguments.newBuilder()
                .setMode(SetConfigurationRequest.Mode.COMPARE_AND_SET)
                .setServersInCurrentConf(List.copyOf(from))
                .setServersInNewConf(PeerAddresses.peers(to))
                .build();
        execute(
                key,
                () -> requireSuccess(server.setConfigurationAsync(new SetConfigurationRequest(
                                clientId, server.getId(), groupIdOf(key), callIds.incrementAndGet(), change))
                        .get()));
    }

    /** Transfers leadership to the successor, or just steps down if that is null. */
    void transferLeadership(ShardKey key, @Nullable String successor) {
        execute(
                key,
                () -> requireSuccess(server.transferLeadershipAsync(new TransferLeadershipRequest(
                                clientId,
                                server.getId(),
                                groupIdOf(key),
                                callIds.incrementAndGet(),
                                successor == null ? null : RaftPeerId.valueOf(successor),
                                TRANSFER_WAIT.toMillis()))
                        .get(2 * TRANSFER_WAIT.toSeconds(), TimeUnit.SECONDS)));
    }

    void takeSnapshot(ShardKey key) {
        var unused = execute(key, () -> requestSnapshot(key).get());
    }

    CompletableFuture<?> requestSnapshot(ShardKey key) {
        return server.snapshotManagementAsync(SnapshotManagementRequest.newCreate(
                clientId, server.getId(), groupIdOf(key), callIds.incrementAndGet(), COMMIT_WAIT.toMillis()));
    }

    private static <T> T execute(ShardKey key, Callable<T> request) {
        try {
            return request.call();
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } catch (Exception e) {
            Throwable cause = Throwables.getRootCause(e);
            throw cause instanceof ResourceUnavailableException
                    ? ErrorCode.OVERLOADED.because(
                            "shard " + key.shard() + " has too many writes waiting; try again shortly")
                    : ErrorCode.SHARD_UNAVAILABLE.because("its replicas did not confirm the request ("
                            + cause.getClass().getSimpleName() + ")");
        }
    }

    private static RaftClientReply requireSuccess(RaftClientReply reply) throws IOException {
        if (!reply.isSuccess()) {
            throw new IOException("Raft refused the request", reply.getException());
        }
        return reply;
    }

    private static RaftGroupId groupIdOf(ShardKey key) {
        return RaftGroupId.valueOf(key.uuid());
    }

    @Override
    public void close() throws IOException {
        Threads.stop(reconnects);
        server.close();
    }
}
