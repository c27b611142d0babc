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
 * Refuses the inbound Raft messages that Ratis would wrongly accept, and syncs a vote before its reply is sent.
 *
 * <p>Ratis does not check which node a message is for, and a leader credits any reply to the follower that it
 * addressed. So a node at another's old address would be counted twice towards a quorum.
 *
 * <p>Ratis would also accept an InstallSnapshot notification while the group is still opening, fail, and then report
 * for ever that a snapshot is being installed.
 */
final class RaftInterceptor implements ServerInterceptor {
    /** Callbacks of a Raft group that has finished opening. */
    interface Group {
        /** Inspects an AppendEntries request before Ratis does, and returns whether to let it through. */
        boolean accepts(AppendEntriesRequestProto append);

        /** Runs before Ratis handles a RequestVote. */
        void prepareToVote(RaftRpcRequestProto request);

        /** Makes the vote that Ratis has just recorded durable. */
        void syncVote() throws IOException;
    }

    private final String nodeId;
    private final Map<RaftGroupId, Group> openGroups = new ConcurrentHashMap<>();

    RaftInterceptor(String nodeId) {
        this.nodeId = nodeId;
    }

    void add(RaftGroupId id, Group group) {
        openGroups.put(id, group);
    }

    void remove(RaftGroupId id) {
        openGroups.remove(id);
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

    /**
     * The header that names a message's addressee and group. Empty for the requests of Ratis's clients and tools, which
     * no Almagest server sends.
     */
    private static Optional<RaftRpcRequestProto> headerOf(Object message) {
        if (message instanceof AppendEntriesRequestProto append) {
            return Optional.of(append.getServerRequest());
        } else if (message instanceof RequestVoteRequestProto vote) {
            return Optional.of(vote.getServerRequest());
        } else if (message instanceof InstallSnapshotRequestProto install) {
            return Optional.of(install.getServerRequest());
        } else if (message instanceof StartLeaderElectionRequestProto election) {
            return Optional.of(election.getServerRequest());
        } else if (message instanceof ReadIndexRequestProto read) {
            return Optional.of(read.getServerRequest());
        }
        return Optional.empty();
    }

    private final class CheckedCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
        private volatile boolean refused;
        private volatile @Nullable Group votingGroup;

        CheckedCall(ServerCall<Q, R> call) {
            super(call);
        }

        boolean admits(Q message) {
            if (refused) {
                return false;
            }
            RaftRpcRequestProto header = headerOf(message).orElse(null);
            if (header == null || !header.getReplyId().toStringUtf8().equals(nodeId)) {
                return refuse("this address belongs to node " + nodeId);
            }
            Group group = openGroups.get(ProtoUtils.toRaftGroupId(header.getRaftGroupId()));
            if (group == null || (message instanceof AppendEntriesRequestProto append && !group.accepts(append))) {
                return refuse("the replica is not open");
            }
            if (message instanceof RequestVoteRequestProto vote) {
                group.prepareToVote(header);
                votingGroup = vote.getPreVote() ? null : group;
            }
            return true;
        }

        @Override
        public synchronized void sendMessage(R reply) {
            try {
                Group voted = votingGroup;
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
