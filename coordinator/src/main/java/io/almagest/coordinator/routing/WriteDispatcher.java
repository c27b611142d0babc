package io.almagest.coordinator.routing;

import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.WriteToken;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;

/** Sees commands committed by the leaders of their shards, whichever those are. For one thread. */
public final class WriteDispatcher {
    private record Sent(WriteRequest command, NodeLink node, Future<WriteResponse> reply) {}

    private final Failover failover;
    private final WriteToken.Builder token = WriteToken.newBuilder();
    private long deleted;

    private WriteDispatcher(Router router, Route route) {
        this.failover = new Failover(router, route);
        token.setCollectionId(route.collection().getId());
    }

    /** The commands must share no id, since they may be applied in any order. Each may be sent any number of times. */
    public static WriteDispatcher of(Router router, Route route, List<WriteRequest> commands) {
        WriteDispatcher commit = new WriteDispatcher(router, route);
        for (List<WriteRequest> pending = commands; !pending.isEmpty(); ) {
            pending = commit.attempt(pending);
        }
        return commit;
    }

    /** Commits nothing to each shard, and so learns how far all that has been acknowledged goes. */
    static void barrier(Router router, Route route, List<Integer> shards) {
        of(
                router,
                route,
                shards.stream()
                        .map(shard -> WriteRequest.newBuilder()
                                .setCollectionId(route.collection().getId())
                                .setShard(shard)
                                .build())
                        .toList());
    }

    public WriteToken token() {
        return token.build();
    }

    /** How many of the deleted ids existed. */
    public long deleted() {
        return deleted;
    }

    /** Returns the commands that are still to be committed. */
    private List<WriteRequest> attempt(List<WriteRequest> commands) {
        Route route = failover.route();
        if (!route.collection().getId().equals(token.getCollectionId())) {
            throw new Replaced();
        }
        List<Sent> sent = new ArrayList<>();
        List<WriteRequest> pending = new ArrayList<>();
        for (WriteRequest command : commands) {
            likeliestLeader(route, command.getShard())
                    .ifPresentOrElse(
                            node -> sent.add(new Sent(
                                    command,
                                    node,
                                    ShardServiceGrpc.newFutureStub(node.channel(route.isReplicated(command.getShard())))
                                            .write(command))),
                            () -> pending.add(command));
        }
        if (sent.isEmpty()) {
            failover.startOver(
                    pending.stream().map(WriteRequest::getShard).distinct().toList());
        }
        sent.stream().filter(write -> !isConfirmed(route, write)).forEach(write -> pending.add(write.command()));
        return pending;
    }

    /** A group that is still being formed takes no writes, since a founder that lost its disk would join it afresh. */
    private Optional<NodeLink> likeliestLeader(Route route, int shard) {
        return failover.untried(
                        shard, route.collection().getShards(shard).getFounding() ? List.of() : route.holders(shard))
                .max(Comparator.comparing((NodeLink node) -> node.condition() == NodeLink.Condition.ANSWERING)
                        .thenComparing(
                                node -> node.lastReport(route.collection().getId(), shard)
                                        .getLeader())
                        .thenComparing(node -> node.id().equals(route.progress.lastLeader(shard))));
    }

    private boolean isConfirmed(Route route, Sent write) {
        int shard = write.command().getShard();
        try {
            WriteReceipt receipt = Threads.await(write.reply()).getReceipt();
            route.progress.commit(shard, receipt.getPosition(), write.node().id());
            token.putPositions(shard, Math.max(receipt.getPosition(), token.getPositionsOrDefault(shard, 0)));
            deleted += receipt.getDeleted();
            return true;
        } catch (StatusRuntimeException failure) {
            if (!(route.explain(write.node(), List.of(shard), failure) instanceof MissingShards missing)) {
                throw failure;
            }
            failover.note(missing);
            return false;
        }
    }

    /** The collection was dropped and made again since the request was prepared. */
    static final class Replaced extends RuntimeException {}
}
