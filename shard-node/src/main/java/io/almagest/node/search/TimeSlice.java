package io.almagest.node.search;

import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/**
 * Says when a turn is over. A step of a search may cost less than reading the clock, so it reads that less often while steps
 * are quick. For one thread.
 */
final class TimeSlice implements BooleanSupplier {
    private static final int MAX_STEPS_PER_READING = 8;

    /** Readings that are farther apart than this cost next to nothing. */
    private static final long SHORT_INTERVAL_NANOS = 20_000;

    private final LongSupplier nanoClock;
    private final long end;
    private long lastReading;
    private int stepsPerReading = 1;
    private int steps;

    TimeSlice(LongSupplier nanoClock, long nanos) {
        this.nanoClock = nanoClock;
        this.lastReading = nanoClock.getAsLong();
        this.end = lastReading + nanos;
    }

    @Override
    public boolean getAsBoolean() {
        if (++steps < stepsPerReading) {
            return false;
        }
        long now = nanoClock.getAsLong();
        stepsPerReading = now - lastReading < SHORT_INTERVAL_NANOS ? Math.min(2 * steps, MAX_STEPS_PER_READING) : 1;
        lastReading = now;
        steps = 0;
        return now - end >= 0;
    }
}
