package io.almagest.coordinator.routing;

import com.google.protobuf.ByteString;
import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.WriteToken;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;

/** Sends commands to the leaders of their shards, and retries with failover until all are committed. For one thread. */
public final class WriteDispatcher {
    /**
     * The outcome of a write, once all its commands are committed.
     *
     * @param deleted how many of the deleted ids existed
     */
    public record Result(WriteToken token, long deleted) {}

    private record InFlightWrite(WriteRequest command, NodeLink node, Future<WriteResponse> reply) {}

    /** A command as one shard applied it. All the children of that shard answer a retry with the same receipt. */
    private record AppliedWrite(ByteString writeId, int splitEpoch, int shard) {}

    private final Failover failover;
    private final WriteToken.Builder token = WriteToken.newBuilder();
    private final Set<AppliedWrite> counted = new HashSet<>();
    private long deleted;

    private WriteDispatcher(Failover failover) {
        this.failover = failover;
        token.setCollectionId(failover.route().collection().getId());
    }

    /**
     * Returns once every command is committed. The commands must share no object id, since they may be applied in any
     * order, and must be idempotent, since each may be sent any number of times.
     */
    public static Result dispatch(Router router, Route route, List<WriteRequest> commands) {
        return dispatch(new Failover(router, route, true), commands);
    }

    private static Result dispatch(Failover failover, List<WriteRequest> commands) {
        WriteDispatcher dispatcher = new WriteDispatcher(failover);
        for (List<WriteRequest> pending = commands; !pending.isEmpty(); ) {
            pending = dispatcher.sendToLeaders(pending);
        }
        return new Result(dispatcher.token.build(), dispatcher.deleted);
    }

    /** Read barrier: commits a no-op on each shard, which raises its watermark past every acknowledged write. */
    static void readBarrier(Failover failover, List<Integer> shards) {
        Route route = failover.route();
        dispatch(
                failover,
                shards.stream()
                        .map(shard -> WriteRequest.newBuilder()
                                .setCollectionId(route.collection().getId())
                                .setShard(shard)
                                .build())
                        .toList());
    }

    /** Sends the commands in parallel, and returns those that are still to be committed. */
    private List<WriteRequest> sendToLeaders(List<WriteRequest> commands) {
        Route route = failover.route();
        if (!route.collection().getId().equals(token.getCollectionId())) {
            throw new CollectionReplacedException();
        }
        List<InFlightWrite> sent = new ArrayList<>();
        List<WriteRequest> pending = new ArrayList<>();
        for (WriteRequest command : CommandRouting.toCurrentShards(commands, route)) {
            likeliestLeader(route, command.getShard())
                    .ifPresentOrElse(
                            node -> sent.add(new InFlightWrite(
                                    command,
                                    node,
                                    ShardServiceGrpc.newFutureStub(node.channel(route.isReplicated(command.getShard())))
                                            .write(command))),
                            () -> pending.add(command));
        }
        if (sent.isEmpty()) {
            failover.nextRound(
                    pending.stream().map(WriteRequest::getShard).distinct().toList());
        }
        sent.stream().filter(write -> !awaitCommit(route, write)).forEach(write -> pending.add(write.command()));
        return pending;
    }

    /**
     * Picks among the untried nodes: a responsive one, then one that reports itself as leader, then the last to commit.
     * A Raft group that is still being founded takes no writes, since a founder that lost its disk would rejoin it
     * empty.
     */
    private Optional<NodeLink> likeliestLeader(Route route, int shard) {
        return failover
                .untried(shard, route.collection().getShards(shard).getFounding() ? List.of() : route.holders(shard))
                .stream()
                .max(Comparator.comparing((NodeLink node) -> node.health() == NodeLink.Health.RESPONSIVE)
                        .thenComparing(
                                node -> node.lastReport(route.collection().getId(), shard)
                                        .getLeader())
                        .thenComparing(node -> node.id().equals(route.watermarks.lastLeader(shard))));
    }

    /** Returns false after a retriable failure, and throws any other. */
    private boolean awaitCommit(Route route, InFlightWrite write) {
        int shard = write.command().getShard();
        try {
            WriteReceipt receipt = Threads.await(write.reply()).getReceipt();
            if (receipt.getMisrouted()) {
                throw ErrorCode.SHARD_UNAVAILABLE.because("it has been split, and the catalog has yet to show that");
            }
            route.watermarks.recordCommit(
                    shard, receipt.getPosition(), write.node().id());
            token.putPositions(shard, Math.max(receipt.getPosition(), token.getPositionsOrDefault(shard, 0)));
            ByteString writeId = write.command().getCommand().getWriteId();
            int applier = shard % Splits.shardCountAt(route.collection(), receipt.getSplitEpoch());
            if (writeId.isEmpty() || counted.add(new AppliedWrite(writeId, receipt.getSplitEpoch(), applier))) {
                deleted += receipt.getDeleted();
            }
            return true;
        } catch (StatusRuntimeException failure) {
            if (!(route.classifyFailure(write.node(), List.of(shard), failure)
                    instanceof ShardsUnavailableException retriable)) {
                throw failure;
            }
            failover.recordFailure(retriable);
            return false;
        }
    }
}
