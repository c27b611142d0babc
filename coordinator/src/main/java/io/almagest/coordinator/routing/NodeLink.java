package io.almagest.coordinator.routing;

import com.google.common.collect.Maps;
import com.google.common.util.concurrent.ListenableFuture;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ShardReport;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * The way to one start of one shard node, and what it last said of itself. Asking it again and again is how a frozen
 * or cut-off node is told from one that is busy with a long search. Safe for any thread.
 */
public final class NodeLink implements AutoCloseable {
    private static final Duration STALL = Duration.ofSeconds(2);

    enum Condition {
        ANSWERING,
        REFUSING,
        STALLED
    }

    private final MemberRecord member;
    private final Security security;
    private final AtomicBoolean asking = new AtomicBoolean();
    private final ManagedChannel patient;
    private volatile ManagedChannel impatient;
    private volatile Condition condition = Condition.ANSWERING;
    private volatile Map<ReplicaReports.Key, ShardReport> reports = Map.of();
    private boolean closed;

    NodeLink(MemberRecord member, Security security) {
        this.security = security;
        this.member = member;
        this.patient = Channels.to(id(), address(), security);
        this.impatient = Channels.to(id(), address(), security);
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

    /** If the work can go elsewhere, its calls fail as soon as the node stalls. */
    public Channel channel(boolean replaceable) {
        return replaceable ? impatient : patient;
    }

    Condition condition() {
        return condition;
    }

    /** From the last time that it was asked. */
    ShardReport lastReport(String collectionId, int shard) {
        return reports.getOrDefault(new ReplicaReports.Key(collectionId, shard), ShardReport.getDefaultInstance());
    }

    ListenableFuture<DescribeResponse> describe(DescribeRequest request) {
        return ShardServiceGrpc.newFutureStub(patient)
                .withDeadlineAfter(request.getChecksums() ? Duration.ofHours(1) : STALL)
                .describe(request);
    }

    /** Asks after the node, unless an answer is still due. */
    void poll(Consumer<ShardReport> listener) {
        if (asking.compareAndSet(false, true)) {
            patient.resetConnectBackoff();
            impatient.resetConnectBackoff();
            ListenableFuture<DescribeResponse> reply = describe(DescribeRequest.getDefaultInstance());
            reply.addListener(
                    () -> {
                        note(reply);
                        reports.values().forEach(listener);
                        asking.set(false);
                    },
                    Runnable::run);
        }
    }

    /** Asks after the node, and waits for the answer. */
    boolean answers() {
        if (condition != Condition.STALLED) {
            note(describe(DescribeRequest.getDefaultInstance()));
        }
        return condition == Condition.ANSWERING;
    }

    private void note(Future<DescribeResponse> reply) {
        try {
            reports = Maps.uniqueIndex(Threads.await(reply).getShardsList(), ReplicaReports.Key::of);
            condition = Condition.ANSWERING;
        } catch (StatusRuntimeException failure) {
            switch (failure.getStatus().getCode()) {
                case RESOURCE_EXHAUSTED, CANCELLED -> {}
                case DEADLINE_EXCEEDED -> stall();
                default -> condition = Condition.REFUSING;
            }
        }
    }

    private synchronized void stall() {
        if (condition != Condition.STALLED && !closed) {
            condition = Condition.STALLED;
            ManagedChannel stuck = impatient;
            impatient = Channels.to(id(), address(), security);
            stuck.shutdownNow();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        patient.shutdownNow();
        impatient.shutdownNow();
    }
}
