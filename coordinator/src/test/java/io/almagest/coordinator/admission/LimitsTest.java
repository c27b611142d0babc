package io.almagest.coordinator.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.almagest.cluster.wire.Limits;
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
        Memory memory = new Memory(100 << 20);
        Memory.Share first = memory.share();
        Memory.Share second = memory.share();

        assertThatThrownBy(() -> first.takeForRequest(76 << 20)).hasMessageContainingAll("OUT_OF_RANGE", "75 MiB");
        first.takeForReply(1 << 30);
        assertThatThrownBy(() -> second.takeForRequest(26 << 20))
                .hasMessageContainingAll("RESOURCE_EXHAUSTED", "100 MiB");

        first.close();
        first.takeForReply(1 << 30);
        second.takeForRequest(75 << 20);
        memory.share().takeForRequest(25 << 20);
        assertThatThrownBy(() -> memory.share().takeForRequest(1)).hasMessageContaining("RESOURCE_EXHAUSTED");
    }
}
