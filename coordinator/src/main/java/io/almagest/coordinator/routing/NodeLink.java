package io.almagest.coordinator.routing;

import com.google.common.collect.Maps;
import com.google.common.util.concurrent.ListenableFuture;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ShardReport;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * The channels to one incarnation of a shard node, with its health and latest reports. Polling is the failure detector:
 * it tells a frozen or partitioned node from one that is busy with a long search. Safe for any thread.
 */
public final class NodeLink implements AutoCloseable {
    private static final Duration STALL_TIMEOUT = Duration.ofSeconds(2);

    enum Health {
        /** The last poll succeeded, or none has finished yet. */
        RESPONSIVE,
        /** The last poll failed outright, as when the connection is refused. */
        UNREACHABLE,
        /** The last poll timed out: the node is frozen or partitioned. */
        STALLED
    }

    private final MemberRecord member;
    private final NodeConnector connector;
    private final AtomicBoolean pollInFlight = new AtomicBoolean();
    private final NodeChannels stableChannels;
    private volatile NodeChannels failFastChannels;
    private volatile Health health = Health.RESPONSIVE;
    private volatile Map<ReplicaReports.Key, ShardReport> reports = Map.of();
    private boolean closed;

    NodeLink(MemberRecord member, NodeConnector connector) {
        this.connector = connector;
        this.member = member;
        this.stableChannels = new NodeChannels(member, connector);
        this.failFastChannels = new NodeChannels(member, connector);
    }

    MemberRecord member() {
        return member;
    }

    String id() {
        return member.getNodeId();
    }

    public String address() {
        return member.getAddress();
    }

    /** With {@code failFast}, calls fail as soon as the node stalls, so that another replica can take over. */
    public Channel channel(boolean failFast) {
        return channels(failFast).forCalls();
    }

    NodeChannels channels(boolean failFast) {
        return failFast ? failFastChannels : stableChannels;
    }

    Health health() {
        return health;
    }

    /** A replica's report from the last successful poll, or the default instance. */
    ShardReport lastReport(String collectionId, int shard) {
        return reports.getOrDefault(new ReplicaReports.Key(collectionId, shard), ShardReport.getDefaultInstance());
    }

    ListenableFuture<DescribeResponse> describe(DescribeRequest request) {
        return ShardServiceGrpc.newFutureStub(stableChannels.forCalls())
                .withDeadlineAfter(request.getChecksums() ? Duration.ofHours(1) : STALL_TIMEOUT)
                .describe(request);
    }

    /** Polls the node in the background, unless a poll is in flight, and passes its reports to the listener. */
    void poll(Consumer<ShardReport> listener) {
        if (pollInFlight.compareAndSet(false, true)) {
            stableChannels.resetConnectBackoff();
            failFastChannels.resetConnectBackoff();
            ListenableFuture<DescribeResponse> reply = describe(DescribeRequest.getDefaultInstance());
            reply.addListener(
                    () -> {
                        updateHealth(reply);
                        reports.values().forEach(listener);
                        pollInFlight.set(false);
                    },
                    Runnable::run);
        }
    }

    /** Polls the node and waits; returns whether it is responsive. A stalled node is not waited for. */
    boolean probe() {
        if (health != Health.STALLED) {
            updateHealth(describe(DescribeRequest.getDefaultInstance()));
        }
        return health == Health.RESPONSIVE;
    }

    private void updateHealth(Future<DescribeResponse> reply) {
        try {
            reports = Maps.uniqueIndex(Threads.await(reply).getShardsList(), ReplicaReports.Key::of);
            health = Health.RESPONSIVE;
        } catch (StatusRuntimeException failure) {
            switch (failure.getStatus().getCode()) {
                case RESOURCE_EXHAUSTED, CANCELLED -> {}
                case DEADLINE_EXCEEDED -> markStalled();
                default -> health = Health.UNREACHABLE;
            }
        }
    }

    /** Replaces the fail-fast channels, which fails the calls and searches in flight on them. */
    private synchronized void markStalled() {
        if (health != Health.STALLED && !closed) {
            health = Health.STALLED;
            NodeChannels stuck = failFastChannels;
            failFastChannels = new NodeChannels(member, connector);
            stuck.close();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        stableChannels.close();
        failFastChannels.close();
    }
}
