package io.almagest.node.search;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TimeSliceTest {
    private static final long SLICE_NANOS = 2_000_000;

    private long now;
    private int readings;

    private int stepsInATurn(long nanosEach) {
        TimeSlice timeIsUp = new TimeSlice(
                () -> {
                    readings++;
                    return now;
                },
                SLICE_NANOS);
        int steps = 0;
        do {
            steps++;
            now += nanosEach;
        } while (!timeIsUp.getAsBoolean());
        return steps;
    }

    @Test
    void aTurnOfSlowStepsEndsWithTheFirstThatIsLate() {
        assertThat(stepsInATurn(SLICE_NANOS)).isOne();
        assertThat(stepsInATurn(SLICE_NANOS / 10)).isEqualTo(10);
    }

    @Test
    void quickStepsSeldomReadTheClock() {
        int steps = stepsInATurn(SLICE_NANOS / 10_000);

        assertThat(steps).isBetween(10_000, 10_008);
        assertThat(readings).isLessThan(steps / 7);
    }
}
