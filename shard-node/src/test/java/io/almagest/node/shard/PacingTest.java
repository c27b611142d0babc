package io.almagest.node.shard;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When merges wait for a bulk load, and when they yield to searches. The clock is the test's. */
class PacingTest {
    private static final long MILLISECOND = 1_000_000;

    private final AtomicLong now = new AtomicLong();
    private final BulkLoadDetector detector = new BulkLoadDetector(now::get);

    private void writeFor(int seconds, long bytesPerSecond, BulkLoadDetector.ShardActivity shard) {
        for (int tenth = 0; tenth < 10 * seconds; tenth++) {
            now.addAndGet(100 * MILLISECOND);
            shard.noteWrite(bytesPerSecond / 10);
        }
    }

    @Test
    void aBulkLoadIsFastUnsearchedAndStillGoingOn() {
        BulkLoadDetector.ShardActivity shard = detector.newShard();
        writeFor(60, 500_000, shard);
        assertThat(shard.isBulkLoading()).as("a steady trickle").isFalse();
        writeFor(1, 30_000_000, shard);
        assertThat(shard.isBulkLoading()).isTrue();
        assertThat(detector.newShard().isBulkLoading()).as("an idle neighbour").isFalse();

        shard.noteSearch();
        writeFor(59, 30_000_000, shard);
        assertThat(shard.isBulkLoading()).as("searched").isFalse();
        writeFor(2, 30_000_000, shard);
        assertThat(shard.isBulkLoading()).isTrue();

        now.addAndGet(5000 * MILLISECOND);
        assertThat(shard.isBulkLoading()).as("ended").isFalse();
    }

    @ParameterizedTest
    @CsvSource({"0, 1, 0", "1, 1, 0", "2, 1, 300", "1, 2, 300", "0, 3, 0", "100, 1, 300"})
    void onTwoCoresAMergeSleepsOnlyIfASearchLacksOneAndStillGetsAQuarter(int searches, int merges, long millisAsleep) {
        AtomicLong slept = new AtomicLong();
        MergeThrottle throttle = new MergeThrottle(2, () -> searches, now::get, nanos -> {
            slept.addAndGet(nanos);
            now.addAndGet(nanos);
        });
        throttle.start().close();
        MergeThrottle.Pace pace =
                Stream.generate(throttle::start).limit(merges).toList().get(0);
        for (int step = 0; step < 1000; step++) {
            now.addAndGet(MILLISECOND / 10);
            pace.checkpoint();
        }
        assertThat(slept.get()).isEqualTo(millisAsleep * MILLISECOND);
    }
}
