package io.almagest.cli.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.TextFormat;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RangeBufferTest {
    private static RangePart hits(int query, String... ids) {
        RangeResponse.Builder response = RangeResponse.newBuilder();
        Stream.of(ids).forEach(id -> response.addHitsBuilder().setId(id));
        return RangePart.newBuilder().setQuery(query).setResponse(response).build();
    }

    private static RangePart last(int query, long count) {
        return RangePart.newBuilder()
                .setQuery(query)
                .setResponse(RangeResponse.newBuilder().setCount(count))
                .setLast(true)
                .build();
    }

    private static RangeResponse answer(String... ids) {
        return hits(0, ids).getResponse().toBuilder().setCount(ids.length).build();
    }

    private static List<RangeResponse> failingAfter(Status status, RangePart... parts) {
        return RangeBuffer.collect(receiver -> {
            Stream.of(parts).forEach(receiver);
            throw status.asRuntimeException();
        });
    }

    @Test
    void interleavedPartsBecomeWholeAnswers() {
        List<RangePart> parts = List.of(hits(2, "a"), hits(0, "b"), last(0, 1), last(1, 0), hits(2, "c"), last(2, 2));

        assertThat(RangeBuffer.collect(parts::forEach)).containsExactly(answer("b"), answer(), answer("a", "c"));
    }

    @Test
    void anAnswerIsNeverGivenToAnotherQuery() {
        assertThatThrownBy(() -> RangeBuffer.collect(List.of(last(1, 0), last(0, 0))::forEach))
                .hasMessage("the server ended query 1 out of order");
    }

    @Test
    void aBatchHasEveryOptionOfItsSearch() throws Exception {
        String options = """
                radius: 2 bound: BOUND_NONE pairs: 3 allow_partial: true include_payload: true recall: 0.5 explain: true
                output: RANGE_OUTPUT_IDS consistency: CONSISTENCY_STALE after { collection_id: "a" } filter {}
                """;
        RangeBatchRequest expected = TextFormat.parse(options, RangeBatchRequest.class);

        assertThat(RangeBuffer.toBatch(TextFormat.parse(options, RangeRequest.class))
                        .build())
                .isEqualTo(expected);
        assertThat(RangeBatchRequest.getDescriptor().getFields())
                .filteredOn(field -> !expected.getAllFields().containsKey(field))
                .extracting(FieldDescriptor::getName)
                .containsExactly("collection", "queries");
    }

    @Test
    void anEndlessStreamIsCutShortAndOnlyWholeAnswersAreKept() {
        RangePart large = hits(1, "x".repeat(1 << 20));
        AtomicInteger sent = new AtomicInteger();

        List<RangeResponse> answers = RangeBuffer.collect(receiver -> {
            receiver.accept(last(0, 0));
            while (sent.incrementAndGet() < 100) {
                receiver.accept(large);
            }
        });

        assertThat(answers).containsExactly(answer());
        assertThat(sent).hasValue(16);
    }

    @Test
    void aBrokenStreamKeepsItsWholeAnswers() {
        assertThat(failingAfter(Status.UNAVAILABLE, hits(0, "a"), hits(1, "b"), last(0, 1)))
                .containsExactly(answer("a"));
        assertThat(failingAfter(Status.UNAVAILABLE, hits(0, "a"))).isEmpty();
    }

    @Test
    void aCallThatFailsAtOnceIsThrownUnlessTheServerOnlyLacksBatches() {
        assertThatThrownBy(() -> failingAfter(Status.UNAVAILABLE)).hasMessage("UNAVAILABLE");
        assertThat(failingAfter(Status.UNIMPLEMENTED)).isEmpty();
    }
}
