package io.almagest.coordinator.objects;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.almagest.coordinator.routing.FakeCluster;
import io.almagest.v1.DeleteRequest;
import io.grpc.Status;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Idempotency keys and the quorum check, seen through deletes, which need no catalog. */
class ObjectWriterTest {
    private static final List<String> IDS =
            IntStream.range(0, 20).mapToObj(id -> "object " + id).toList();

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private final ObjectWriter writer = new ObjectWriter(cluster.router, null);

    private long delete(String requestId, List<String> ids) {
        return writer.delete(DeleteRequest.newBuilder()
                        .setCollection(NAME)
                        .setRequestId(requestId)
                        .addAllIds(ids)
                        .build())
                .getDeleted();
    }

    private ByteString writeId(String requestId, String id) {
        delete(requestId, List.of(id));
        return cluster.a.writes.remove(0).getCommand().getWriteId();
    }

    @Test
    void eachIdGoesToItsShardOnce() {
        cluster.create("a", "a", "a");

        assertThat(delete("", IDS)).isEqualTo(IDS.size());
        assertThat(cluster.a.writes)
                .hasSize(3)
                .allSatisfy(write -> assertThat(write.getCommand().getDeletesList())
                        .allMatch(id -> cluster.router.route(NAME).shardOf(id) == write.getShard()));
    }

    @Test
    void onlyTheSameRequestIdAndContentGiveTheSameWriteId() {
        cluster.create("a");

        assertThat(writeId("request", "x"))
                .isEqualTo(writeId("request", "x"))
                .isNotEqualTo(writeId("request", "y"))
                .isNotEqualTo(writeId("another", "x"));
        assertThat(writeId("", "x")).isNotEqualTo(writeId("", "x"));
    }

    @Test
    void aRetryKeepsItsWriteIdEvenWithoutARequestId() {
        cluster.create("abc");
        cluster.a.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());
        cluster.b.leads.add(0);

        delete("", IDS);

        assertThat(cluster.b.writes)
                .isEqualTo(cluster.a.writes)
                .singleElement()
                .matches(write -> !write.getCommand().getWriteId().isEmpty());
    }

    @Test
    void nothingIsSentIfOneShardIsKnownToLackAQuorum() {
        cluster.create("a", "abc");
        cluster.b.down = true;
        cluster.c.down = true;
        cluster.expire("b", "c");

        assertThatThrownBy(() -> delete("", IDS))
                .hasMessage("UNAVAILABLE: shard 1 of 'points' is unavailable: too many of its nodes are down");
        assertThat(cluster.a.writes).isEmpty();
    }

    @Test
    void nodesThatOnlyLostTheirSessionsStillMakeAQuorum() {
        cluster.create("abc");
        cluster.expire("b", "c");

        assertThat(delete("", IDS)).isEqualTo(IDS.size());
    }
}
