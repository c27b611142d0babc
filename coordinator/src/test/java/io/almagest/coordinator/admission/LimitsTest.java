package io.almagest.coordinator.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.almagest.model.Limits;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The two limits on work in flight, with no server around them. */
class LimitsTest {
    private long now;
    private final SearchLimit limit = new SearchLimit(() -> now);

    private int fill() {
        int entered = 0;
        while (catchThrowable(limit::enter) == null) {
            entered++;
        }
        return entered;
    }

    @Test
    void refusalsLowerTheSearchLimitToAFloorAndTimeRaisesIt() {
        assertThat(fill()).isEqualTo(SearchLimit.MOST);
        limit.leave(false);
        assertThat(fill()).isEqualTo(1);

        IntStream.range(0, SearchLimit.MOST).forEach(i -> limit.leave(true));
        assertThat(fill()).isEqualTo(Limits.SEARCHES_NEVER_SHED);

        now += Duration.ofSeconds(2).toNanos();
        assertThat(fill()).isEqualTo(10);
        now += Duration.ofDays(1).toNanos();
        assertThat(fill()).isEqualTo(SearchLimit.MOST - Limits.SEARCHES_NEVER_SHED - 10);
    }

    @Test
    void memoryTellsWhatDoesNotFitNowFromWhatNeverWill() {
        MemoryLimiter memory = new MemoryLimiter(120 << 20);
        MemoryLimiter.Share first = memory.share();

        assertThatThrownBy(() -> memory.share().takeForRequest(81 << 20))
                .hasMessageContainingAll("OUT_OF_RANGE", "80 MiB");
        first.takeForReply(1 << 30);
        assertThatThrownBy(() -> memory.share().takeForRequest(41 << 20))
                .hasMessageContainingAll("RESOURCE_EXHAUSTED", "120 MiB");

        first.close();
        first.takeForReply(1 << 30);
        assertThat(catchThrowable(() -> memory.share().takeForRequest(80 << 20)))
                .isNull();
    }

    @Test
    void theLastQuarterOfMemoryIsForSmallCallsAndThoseUnderWay() {
        MemoryLimiter memory = new MemoryLimiter(120 << 20);
        MemoryLimiter.Share reserving = memory.share();
        MemoryLimiter.Share underWay = memory.share();
        reserving.expectReply(12 << 20);
        underWay.takeForRequest(30 << 20);

        assertThatThrownBy(() -> memory.share().takeForRequest(1 << 20)).hasMessageContaining("RESOURCE_EXHAUSTED");
        memory.share().takeForRequest(1 << 10);
        underWay.takeForRequest(29 << 20);
        reserving.takeForReply(12 << 20);
        assertThatThrownBy(() -> reserving.takeForReply(1 << 20)).hasMessageContaining("RESOURCE_EXHAUSTED");
    }
}
