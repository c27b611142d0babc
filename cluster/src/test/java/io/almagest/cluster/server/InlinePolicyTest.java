package io.almagest.cluster.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.DistanceParameters;
import io.almagest.index.Spaces;
import io.almagest.index.space.Space;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.Value;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class InlinePolicyTest {
    private static final Space SPACE = Spaces.BUILT_IN.create("levenshtein", DistanceParameters.NONE);
    private static final long CHEAP = InlinePolicy.CHEAP_NANOS / 10;
    private static final long SECOND = 1_000_000_000;

    private static final SearchSpec TEN =
            SearchSpec.of(KnnRequest.newBuilder().setK(10).build());
    private static final InlinePolicy.Kind KIND = InlinePolicy.Kind.of("c", 1, TEN, text(20), 100);

    private final InlinePolicy policy = new InlinePolicy();

    private static Value text(int length) {
        return Value.newBuilder().setText("x".repeat(length)).build();
    }

    private void record(int times, long nanos) {
        IntStream.range(0, times).forEach(i -> policy.record(KIND, nanos));
    }

    @Test
    void onlyAKindThatIsKnownToBeCheapRunsInline() {
        assertThat(policy.isCheap(KIND, SPACE)).isFalse();
        record(1, CHEAP);

        assertThat(policy.isCheap(InlinePolicy.Kind.of("c", 1, TEN, text(25), 120), SPACE))
                .isTrue();
        assertThat(List.of(
                        InlinePolicy.Kind.of("other", 1, TEN, text(20), 100),
                        InlinePolicy.Kind.of("c", 2, TEN, text(20), 100),
                        InlinePolicy.Kind.of("c", 1, TEN.asScan(), text(20), 100),
                        InlinePolicy.Kind.of(
                                "c",
                                1,
                                SearchSpec.of(KnnRequest.newBuilder().setK(1000).build()),
                                text(20),
                                100),
                        InlinePolicy.Kind.of(
                                "c",
                                1,
                                SearchSpec.of(KnnRequest.newBuilder()
                                        .setK(10)
                                        .setIncludePayload(true)
                                        .build()),
                                text(20),
                                100),
                        InlinePolicy.Kind.of("c", 1, TEN, text(200), 100),
                        InlinePolicy.Kind.of("c", 1, TEN, text(20), 1000)))
                .noneMatch(kind -> policy.isCheap(kind, SPACE));
    }

    @Test
    void aWiderRangeIsAnotherKind() {
        policy.record(range(2), CHEAP);

        assertThat(policy.isCheap(range(3), SPACE)).isTrue();
        assertThat(policy.isCheap(range(10), SPACE)).isFalse();
    }

    private static InlinePolicy.Kind range(double radius) {
        SearchSpec spec =
                SearchSpec.of(RangeRequest.newBuilder().setRadius(radius).build());
        return InlinePolicy.Kind.of("c", 1, spec, text(20), 100);
    }

    @Test
    void onePauseIsForgivenButSlowQueriesAreNot() {
        record(1, CHEAP);
        record(1, SECOND);
        assertThat(policy.isCheap(KIND, SPACE)).isTrue();

        record(2, SECOND);
        assertThat(policy.isCheap(KIND, SPACE)).isFalse();

        record(20, CHEAP);
        assertThat(policy.isCheap(KIND, SPACE)).isTrue();
    }
}
