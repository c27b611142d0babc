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
    private final SearchLimiter limit = new SearchLimiter(() -> now);

    private int fill() {
        int entered = 0;
        while (catchThrowable(limit::acquire) == null) {
            entered++;
        }
        return entered;
    }

    @Test
    void refusalsLowerTheSearchLimitToAFloorAndTimeRaisesIt() {
        assertThat(fill()).isEqualTo(SearchLimiter.MAX_CONCURRENT);
        limit.release(false);
        assertThat(fill()).isEqualTo(1);

        IntStream.range(0, SearchLimiter.MAX_CONCURRENT).forEach(i -> limit.release(true));
        assertThat(fill()).isEqualTo(Limits.SEARCHES_NEVER_SHED);

        now += Duration.ofSeconds(2).toNanos();
        assertThat(fill()).isEqualTo(10);
        now += Duration.ofDays(1).toNanos();
        assertThat(fill()).isEqualTo(SearchLimiter.MAX_CONCURRENT - Limits.SEARCHES_NEVER_SHED - 10);
    }

    @Test
    void memoryTellsWhatDoesNotFitNowFromWhatNeverWill() {
        MemoryLimiter memory = new MemoryLimiter(120 << 20);
        MemoryLimiter.Reservation first = memory.newReservation();

        assertThatThrownBy(() -> memory.newReservation().chargeRequest(81 << 20))
                .hasMessageContainingAll("OUT_OF_RANGE", "80 MiB");
        first.chargeReply(1 << 30);
        assertThatThrownBy(() -> memory.newReservation().chargeRequest(41 << 20))
                .hasMessageContainingAll("RESOURCE_EXHAUSTED", "120 MiB");

        first.close();
        first.chargeReply(1 << 30);
        assertThat(catchThrowable(() -> memory.newReservation().chargeRequest(80 << 20)))
                .isNull();
    }

    @Test
    void theLastQuarterOfMemoryIsForSmallCallsAndThoseUnderWay() {
        MemoryLimiter memory = new MemoryLimiter(120 << 20);
        MemoryLimiter.Reservation reserving = memory.newReservation();
        MemoryLimiter.Reservation underWay = memory.newReservation();
        reserving.reserveReply(12 << 20);
        underWay.chargeRequest(30 << 20);

        assertThatThrownBy(() -> memory.newReservation().chargeRequest(1 << 20))
                .hasMessageContaining("RESOURCE_EXHAUSTED");
        memory.newReservation().chargeRequest(1 << 10);
        underWay.chargeRequest(29 << 20);
        reserving.chargeReply(12 << 20);
        assertThatThrownBy(() -> reserving.chargeReply(1 << 20)).hasMessageContaining("RESOURCE_EXHAUSTED");
    }
}
