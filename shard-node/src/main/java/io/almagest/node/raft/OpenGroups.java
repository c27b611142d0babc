package io.almagest.node.raft;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerInterceptor;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.util.ProtoUtils;

/**
 * Turns a leader away until its group has finished opening here. Ratis would take its notice of a snapshot half-way
 * through, fail, and then say for ever that one is being installed.
 */
final class OpenGroups implements ServerInterceptor {
    private final Set<RaftGroupId> open = ConcurrentHashMap.newKeySet();

    void add(RaftGroupId group) {
        open.add(group);
    }

    void remove(RaftGroupId group) {
        open.remove(group);
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
            private boolean refused;

            @Override
            public void onMessage(Q message) {
                if (!refused && isEarly(message)) {
                    refused = true;
                    call.close(Status.UNAVAILABLE.withDescription("the replica is not open"), new Metadata());
                }
                if (!refused) {
                    super.onMessage(message);
                }
            }

            @Override
            public void onHalfClose() {
                if (!refused) {
                    super.onHalfClose();
                }
            }
        };
    }

    private boolean isEarly(Object message) {
        RaftRpcRequestProto request = message instanceof InstallSnapshotRequestProto notice
                ? notice.getServerRequest()
                : message instanceof AppendEntriesRequestProto entries ? entries.getServerRequest() : null;
        return request != null && !open.contains(ProtoUtils.toRaftGroupId(request.getRaftGroupId()));
    }
}
