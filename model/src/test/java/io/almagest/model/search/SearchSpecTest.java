package io.almagest.model.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Bound;
import io.almagest.v1.Filter;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SearchSpecTest {
    private static final Filter FILTER = Filter.newBuilder().setExists("year").build();

    @ParameterizedTest
    @EnumSource(value = Bound.class, mode = EnumSource.Mode.EXCLUDE, names = "UNRECOGNIZED")
    void aKnnRequestReachesANodeWhole(Bound bound) {
        KnnBatchRequest request = KnnBatchRequest.newBuilder()
                .setK(7)
                .setMaxDistance(2.5)
                .setBound(bound)
                .setPairs(bound == Bound.BOUND_PTOLEMAIC ? 9 : 0)
                .setRecall(0.9)
                .setFilter(FILTER)
                .setIncludePayload(true)
                .setExplain(true)
                .build();

        SearchSpec onNode = SearchSpec.of(SearchSpec.of(request).toStart().build());

        assertThat(onNode.toKnnBatchRequest().build()).isEqualTo(request);
    }

    @Test
    void aRangeRequestReachesANodeWhole() {
        RangeRequest request = RangeRequest.newBuilder()
                .setRadius(0)
                .setOutput(RangeOutput.RANGE_OUTPUT_COUNT)
                .setBound(Bound.BOUND_COMBINED)
                .setPairs(3)
                .setRecall(1)
                .setFilter(FILTER)
                .setExplain(true)
                .build();

        SearchSpec onNode = SearchSpec.of(SearchSpec.of(request).toStart().build());

        assertThat(onNode.toRangeRequest().build()).isEqualTo(request);
    }

    @Test
    void unsetFieldsMeanAnExactUnlimitedSearch() {
        assertThat(SearchSpec.of(KnnRequest.newBuilder().setK(1).build()))
                .isEqualTo(new SearchSpec(
                        new SearchSpec.Nearest(1, Double.POSITIVE_INFINITY),
                        PruningOptions.AUTO,
                        Optional.empty(),
                        false,
                        false));
    }

    @Test
    void eachFaultIsNamed() {
        KnnRequest knn = KnnRequest.newBuilder().setK(1).build();
        Map.of(
                        "k is 0", knn.toBuilder().setK(0),
                        "the radius is NaN", knn.toBuilder().setMaxDistance(Double.NaN),
                        "the bound is not one", knn.toBuilder().setBoundValue(99),
                        "pairs applies to", knn.toBuilder().setPairs(2),
                        "the recall is 0.1", knn.toBuilder().setRecall(0.1),
                        "the filter is empty", knn.toBuilder().setFilter(Filter.getDefaultInstance()))
                .forEach((words, request) -> assertThatThrownBy(() -> SearchSpec.of(request.build()))
                        .isInstanceOf(InvalidInputException.class)
                        .hasMessageContaining(words));
        assertThatThrownBy(() -> SearchSpec.of(RangeRequest.newBuilder()
                        .setOutput(RangeOutput.RANGE_OUTPUT_IDS)
                        .setIncludePayload(true)
                        .build()))
                .hasMessageContaining("only hits can have payloads");
    }
}
