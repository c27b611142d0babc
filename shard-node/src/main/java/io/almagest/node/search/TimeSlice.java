package io.almagest.node.search;

import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;

/** Says when a turn is over. It reads the clock only now and then, since a step of a search may cost less. For one thread. */
final class TimeSlice implements BooleanSupplier {
    private static final int STEPS_PER_READING = 8;

    private final LongSupplier nanoClock;
    private final long end;
    private int steps;

    TimeSlice(LongSupplier nanoClock, long nanos) {
        this.nanoClock = nanoClock;
        this.end = nanoClock.getAsLong() + nanos;
    }

    @Override
    public boolean getAsBoolean() {
        return ++steps % STEPS_PER_READING == 0 && nanoClock.getAsLong() - end >= 0;
    }
}
