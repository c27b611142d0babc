package io.almagest.node.raft;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Failure;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SnapshotManagementRequest;
import org.apache.ratis.protocol.exceptions.ResourceUnavailableException;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.util.ExitUtils;
import org.jspecify.annotations.Nullable;

/** A node's Raft server and the shards that are its groups. Safe for any thread. */
public final class RaftHost implements AutoCloseable {

    private static final Duration COMMIT_WAIT = Duration.ofSeconds(30);

    static {
        // Otherwise a port in use ends the JVM without a word.
        ExitUtils.disableSystemExit();
    }

    private final Map<ShardKey, Shard> shards = new ConcurrentHashMap<>();
    private final RaftServer server;
    private final RaftPeer self;

    // Ratis acknowledges a repeated (client, call) pair without writing it, so neither may ever repeat.
    private final ClientId clientId = ClientId.randomId();
    private final AtomicLong callIds = new AtomicLong();

    /** Starts the server, which recovers every group that it finds in {@code directory}. */
    public RaftHost(String nodeId, Endpoint endpoint, Path directory, Function<ShardKey, Shard> openShard) {
        RaftPeerId id = RaftPeerId.valueOf(nodeId);
        RaftServer built = null;
        try {
            TornEntries.removeUnder(directory);
            built = RaftServer.newBuilder()
                    .setServerId(id)
                    .setProperties(RaftSettings.of(endpoint, directory))
                    .setOption(RaftStorage.StartupOption.RECOVER)
                    .setStateMachineRegistry(group -> stateMachineOf(openShard.apply(ShardKey.of(group.getUuid()))))
                    .build();
            this.server = built;
            server.start();
        } catch (IOException | RuntimeException e) {
            closeAll(built);
            throw explainFailedStart(e, endpoint, directory);
        }
        this.self = RaftPeer.newBuilder()
                .setId(id)
                .setAddress(endpoint.advertise(
                        server.getServerRpc().getInetSocketAddress().getPort()))
                .build();
    }

    private static StartupException explainFailedStart(Exception failure, Endpoint endpoint, Path directory) {
        if (Throwables.getCausalChain(failure).stream()
                .anyMatch(cause -> String.valueOf(cause.getMessage()).contains("Failed to bind"))) {
            return StartupException.cannotListen(endpoint.bindHost(), endpoint.port(), "--replication-port", failure);
        }
        return new StartupException(
                "cannot recover the shards in " + directory.getParent() + ": " + Throwables.getRootCause(failure),
                failure);
    }

    private ShardStateMachine stateMachineOf(Shard shard) {
        shards.put(shard.key(), shard);
        return new ShardStateMachine(shard, () -> requestSnapshot(shard.key()));
    }

    public List<ShardKey> keys() {
        return List.copyOf(shards.keySet());
    }

    /** Returns the shard, first creating its group if this node has none. */
    public Shard open(ShardKey key) {
        // A crash before a new group's first entry leaves it with no members, and with no data either.
        if (division(key)
                        .filter(group -> group.getRaftConf().getCurrentPeers().isEmpty())
                        .isPresent()
                && requireNonNull(shards.get(key)).applied().isEmpty()) {
            remove(key);
        }
        if (!shards.containsKey(key)) {
            manage(GroupManagementRequest.newAdd(
                    clientId, self.getId(), callIds.incrementAndGet(), RaftGroup.valueOf(groupOf(key), self), false));
        }
        return requireNonNull(shards.get(key));
    }

    /** Closes a shard and deletes its log. */
    public void remove(ShardKey key) {
        if (division(key).isPresent()) {
            manage(GroupManagementRequest.newRemove(
                    clientId, self.getId(), callIds.incrementAndGet(), groupOf(key), true, false));
        }
        Optional.ofNullable(shards.remove(key)).ifPresent(Shard::close);
    }

    /** The shard, if it is loaded and has applied every write that was ever acknowledged. */
    public Optional<Shard> serving(ShardKey key) {
        return Optional.ofNullable(shards.get(key))
                .filter(shard -> shard.index().isPresent())
                .filter(shard -> division(key)
                        .filter(group ->
                                group.getInfo().isAlive() && group.getInfo().isLeaderReady())
                        .isPresent());
    }

    /** Returns once the command is on disk and visible to searches. */
    public WriteReceipt commit(ShardKey key, WriteCommand command) {
        RaftClientRequest request = RaftClientRequest.newBuilder()
                .setClientId(clientId)
                .setCallId(callIds.incrementAndGet())
                .setServerId(self.getId())
                .setGroupId(groupOf(key))
                .setType(RaftClientRequest.writeRequestType())
                .setMessage(ShardStateMachine.messageOf(command.toByteArray()))
                .build();
        try {
            RaftClientReply reply =
                    server.submitClientRequestAsync(request).get(COMMIT_WAIT.toSeconds(), TimeUnit.SECONDS);
            return WriteReceipt.parseFrom(
                    successful(reply).getMessage().getContent().asReadOnlyByteBuffer());
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } catch (IOException | ExecutionException | TimeoutException e) {
            Throwable cause = Throwables.getRootCause(e);
            throw cause instanceof ResourceUnavailableException
                    ? Failure.OVERLOADED.because(
                            "shard " + key.shard() + " has too many writes waiting; try again shortly")
                    : Failure.SHARD_UNAVAILABLE.because(
                            "shard " + key.shard() + " did not confirm the write: " + cause);
        }
    }

    /** Called while an entry is being applied, so it must not wait. */
    private void requestSnapshot(ShardKey key) {
        SnapshotManagementRequest request = SnapshotManagementRequest.newCreate(
                clientId, server.getId(), groupOf(key), callIds.incrementAndGet(), COMMIT_WAIT.toMillis());
        var unused = server.snapshotManagementAsync(request);
    }

    private void manage(GroupManagementRequest request) {
        try {
            successful(server.groupManagement(request));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static RaftClientReply successful(RaftClientReply reply) throws IOException {
        if (!reply.isSuccess()) {
            throw new IOException("Raft refused the request", reply.getException());
        }
        return reply;
    }

    private Optional<RaftServer.Division> division(ShardKey key) {
        try {
            return Optional.of(server.getDivision(groupOf(key)));
        } catch (IOException noSuchGroup) {
            return Optional.empty();
        }
    }

    private static RaftGroupId groupOf(ShardKey key) {
        return RaftGroupId.valueOf(key.uuid());
    }

    @Override
    public void close() {
        closeAll(server);
    }

    private void closeAll(@Nullable RaftServer raft) {
        try (Resources resources = new Resources()) {
            shards.values().forEach(resources::add);
            Optional.ofNullable(raft).ifPresent(resources::add);
        }
    }
}
