package io.almagest.node.raft;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.ReadIndexRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerInterceptor;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.util.ProtoUtils;
import org.jspecify.annotations.Nullable;

/**
 * Refuses the Raft messages that Ratis would wrongly accept.
 *
 * <p>It does not check whom a message is meant for, and a leader credits any reply to the follower that it meant. So a
 * node at another's old address would be counted twice towards a majority.
 *
 * <p>And it would take a notice of a snapshot while its group is still opening, fail, and then say for ever that one is
 * being installed.
 */
final class InboundCheck implements ServerInterceptor {
    /** A group that has finished opening. */
    interface Group {
        /** Sees an append before Ratis does, and returns whether to let it through. */
        boolean accepts(AppendEntriesRequestProto append);

        /** Sees a request for its vote before Ratis does. */
        void prepareToVote(RaftRpcRequestProto request);

        /** Makes the vote that Ratis has just recorded durable. */
        void syncVote() throws IOException;
    }

    private final String nodeId;
    private final Map<RaftGroupId, Group> open = new ConcurrentHashMap<>();

    InboundCheck(String nodeId) {
        this.nodeId = nodeId;
    }

    void add(RaftGroupId id, Group group) {
        open.put(id, group);
    }

    void remove(RaftGroupId id) {
        open.remove(id);
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        CheckedCall<Q, R> checked = new CheckedCall<>(call);
        return new SimpleForwardingServerCallListener<>(next.startCall(checked, headers)) {
            @Override
            public void onMessage(Q message) {
                if (checked.admits(message)) {
                    super.onMessage(message);
                }
            }

            @Override
            public void onHalfClose() {
                if (!checked.refused) {
                    super.onHalfClose();
                }
            }
        };
    }

    /** Empty for the requests of Ratis's clients and tools, which no server of ours sends. */
    private static Optional<RaftRpcRequestProto> envelopeOf(Object message) {
        if (message instanceof AppendEntriesRequestProto append) {
            return Optional.of(append.getServerRequest());
        } else if (message instanceof RequestVoteRequestProto vote) {
            return Optional.of(vote.getServerRequest());
        } else if (message instanceof InstallSnapshotRequestProto notice) {
            return Optional.of(notice.getServerRequest());
        } else if (message instanceof StartLeaderElectionRequestProto handOver) {
            return Optional.of(handOver.getServerRequest());
        } else if (message instanceof ReadIndexRequestProto read) {
            return Optional.of(read.getServerRequest());
        }
        return Optional.empty();
    }

    private final class CheckedCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
        private volatile boolean refused;
        private volatile @Nullable Group voter;

        CheckedCall(ServerCall<Q, R> call) {
            super(call);
        }

        boolean admits(Q message) {
            if (refused) {
                return false;
            }
            RaftRpcRequestProto envelope = envelopeOf(message).orElse(null);
            if (envelope == null || !envelope.getReplyId().toStringUtf8().equals(nodeId)) {
                return refuse("this address belongs to node " + nodeId);
            }
            Group group = open.get(ProtoUtils.toRaftGroupId(envelope.getRaftGroupId()));
            if (group == null || (message instanceof AppendEntriesRequestProto append && !group.accepts(append))) {
                return refuse("the replica is not open");
            }
            if (message instanceof RequestVoteRequestProto vote) {
                group.prepareToVote(envelope);
                voter = vote.getPreVote() ? null : group;
            }
            return true;
        }

        @Override
        public synchronized void sendMessage(R reply) {
            try {
                Group voted = voter;
                if (voted != null) {
                    voted.syncVote();
                }
            } catch (IOException e) {
                refuse("the vote could not be synced");
            }
            if (!refused) {
                super.sendMessage(reply);
            }
        }

        @Override
        public synchronized void close(Status status, Metadata trailers) {
            if (!refused) {
                super.close(status, trailers);
            }
        }

        private synchronized boolean refuse(String reason) {
            close(Status.UNAVAILABLE.withDescription(reason), new Metadata());
            refused = true;
            return false;
        }
    }
}
