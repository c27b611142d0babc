package io.almagest.node.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.server.ListenAddress;
import io.almagest.node.v1.CopyRequest;
import io.almagest.node.v1.CopyResponse;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.grpc.RaftServerProtocolServiceGrpc;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannelBuilder;
import org.apache.ratis.thirdparty.io.grpc.stub.StreamObserver;
import org.apache.ratis.util.ProtoUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A follower in a group of two, whose leader the test plays over Raft's own protocol. */
class FollowerTest extends OneShard {
    private static final long TERM = 7;

    private ManagedChannel toFollower;

    @BeforeEach
    void startFollower() {
        open(
                "live",
                ShardPlacement.newBuilder().addNodes("node").addNodes("leader").setFounding(true));
        eventually("its group runs", () -> replica().member().isPresent());
        toFollower =
                ManagedChannelBuilder.forTarget(host.address()).usePlaintext().build();
        resources.add(toFollower::shutdownNow);
    }

    @Test
    void anAppendForAnotherNodeIsRefused() {
        assertThatThrownBy(() -> heartbeat("previous-owner", 0))
                .hasMessageContaining("this address belongs to node node");
        assertThat(term()).isLessThan(TERM);

        assertThat(heartbeat("node", 0).getServerReply().getSuccess()).isTrue();
        assertThat(term()).isEqualTo(TERM);
    }

    @Test
    void aRequestForAnotherNodesVoteIsRefused() {
        assertThatThrownBy(() -> requestVote("previous-owner"))
                .hasMessageContaining("this address belongs to node node");
        assertThat(term()).isLessThan(TERM);

        assertThat(requestVote("node")).isTrue();
    }

    @Test
    void aFollowerThatGetsOnlyHeartbeatsWhileBehindFetchesACopy() throws IOException {
        long committed = 8;
        serveEmptyCopyAt(committed);

        eventually("it has the leader's position", () -> {
            try {
                heartbeat("node", committed);
            } catch (RuntimeException reopening) {
                return false;
            }
            return replicas.reports("").get(0).getPosition() == committed;
        });
    }

    private void serveEmptyCopyAt(long position) throws IOException {
        Server leader = NettyServerBuilder.forAddress(ListenAddress.loopback(0).socketAddress())
                .addService(new ShardServiceGrpc.ShardServiceImplBase() {
                    @Override
                    public void copy(CopyRequest request, io.grpc.stub.StreamObserver<CopyResponse> out) {
                        out.onNext(CopyResponse.newBuilder()
                                .setTerm(TERM)
                                .setPosition(position)
                                .build());
                        out.onCompleted();
                    }
                })
                .build()
                .start();
        resources.add(leader::shutdownNow);
        String address = "127.0.0.1:" + leader.getPort();
        replicas.updatePeer(MemberRecord.newBuilder()
                .setNodeId("leader")
                .setAddress(address)
                .setReplicationAddress(address)
                .build());
    }

    private long term() {
        return replica().member().orElseThrow().term();
    }

    private boolean requestVote(String addressee) {
        return RaftServerProtocolServiceGrpc.newBlockingStub(toFollower)
                .requestVote(RequestVoteRequestProto.newBuilder()
                        .setServerRequest(header(addressee))
                        .setCandidateTerm(TERM)
                        .build())
                .getServerReply()
                .getSuccess();
    }

    private AppendEntriesReplyProto heartbeat(String addressee, long leadersCommit) {
        CompletableFuture<AppendEntriesReplyProto> reply = new CompletableFuture<>();
        StreamObserver<AppendEntriesRequestProto> appends = RaftServerProtocolServiceGrpc.newStub(toFollower)
                .withDeadlineAfter(1, TimeUnit.MINUTES)
                .appendEntries(new StreamObserver<>() {
                    @Override
                    public void onNext(AppendEntriesReplyProto value) {
                        reply.complete(value);
                    }

                    @Override
                    public void onError(Throwable cause) {
                        reply.completeExceptionally(cause);
                    }

                    @Override
                    public void onCompleted() {
                        reply.cancel(false);
                    }
                });
        appends.onNext(AppendEntriesRequestProto.newBuilder()
                .setServerRequest(header(addressee))
                .setLeaderTerm(TERM)
                .addCommitInfos(CommitInfoProto.newBuilder()
                        .setServer(RaftPeerProto.newBuilder()
                                .setId(RaftPeerId.valueOf("leader").toByteString()))
                        .setCommitIndex(leadersCommit))
                .build());
        AppendEntriesReplyProto answer = reply.join();
        appends.onCompleted();
        return answer;
    }

    private static RaftRpcRequestProto.Builder header(String addressee) {
        return RaftRpcRequestProto.newBuilder()
                .setRequestorId(RaftPeerId.valueOf("leader").toByteString())
                .setReplyId(RaftPeerId.valueOf(addressee).toByteString())
                .setRaftGroupId(ProtoUtils.toRaftGroupIdProtoBuilder(RaftGroupId.valueOf(KEY.uuid())));
    }
}
