package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A search that runs in turns: it stops when its time is up or its {@link Gate} closes, and later goes on where it was, on any
 * thread. So a few threads can serve many searches, and none of them blocks. For one thread at a time.
 *
 * <p>It is planned in its first turn. A failure ends it and is kept for {@link #counts}, so that the other searches of a
 * {@link TiledSearch} go on.
 */
public final class PausableSearch {
    /** Says before each step whether the search may go on. Its owner closes it for backpressure, or to cancel. */
    public interface Gate {
        Gate OPEN = distanceComputations -> true;

        /** Whether the search may go on, having computed this many distances. */
        boolean isOpen(long distanceComputations);
    }

    private final Supplier<Search> planner;
    private final Gate gate;
    private @Nullable Search search;
    private @Nullable SearchCounts counts;
    private @Nullable Throwable failure;

    /** The suppliers are called once, in the first turn, since filtering segments and preparing a point may take long. */
    public PausableSearch(
            Supplier<IndexSearcher> index, Supplier<IndexQuery> query, HitCollector collector, Gate gate) {
        this.planner = () -> index.get().start(query.get(), collector);
        this.gate = gate;
    }

    public boolean isFinished() {
        return counts != null || failure != null;
    }

    /** Whether it is unfinished, and its gate is open. */
    public boolean canRun() {
        return !isFinished() && gate.isOpen(search == null ? 0 : search.distanceComputations());
    }

    /** Whether it is about to sweep much of the data, which is quicker in a {@link TiledSearch} with other searches. */
    public boolean awaitsSharedSweep() {
        return search != null && search.awaitsSharedSweep();
    }

    /** The work of a finished search. Throws what made it fail, if anything did. */
    public SearchCounts counts() {
        if (failure instanceof RuntimeException exception) {
            throw exception;
        }
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            throw new IllegalStateException(failure);
        }
        return requireNonNull(counts);
    }

    /** Runs a turn, which also ends if the search {@link #awaitsSharedSweep}. Returns false if the time ran out. */
    public boolean runUntilSharedSweep(BooleanSupplier timeIsUp) {
        return run(running -> !running.awaitsSharedSweep() && step(running), timeIsUp);
    }

    /** Runs a turn. Returns false if the time ran out. */
    boolean runAlone(BooleanSupplier timeIsUp) {
        return run(this::step, timeIsUp);
    }

    /** Runs a turn of a shared sweep, as far as the block {@code end}. Returns false if the time ran out. */
    boolean sweepTo(int end, BooleanSupplier timeIsUp) {
        return run(running -> running.stepSweep(end), timeIsUp);
    }

    /** Does some work for it that is no turn. Like a turn, that is skipped if it cannot run, and a failure ends it. */
    void perform(Consumer<Search> work) {
        run(
                running -> {
                    work.accept(running);
                    return false;
                },
                () -> false);
    }

    /** The state of the shared sweeps that it leads, which is costly to prepare and so lasts from turn to turn. */
    SharedSweep sharedSweep() {
        return requireNonNull(search).sharedSweep();
    }

    /** The first block that a shared sweep has yet to cover. */
    int sweptTo() {
        return requireNonNull(search).sweptTo();
    }

    private boolean run(Predicate<Search> step, BooleanSupplier timeIsUp) {
        if (!canRun()) {
            return true;
        }
        try {
            Search running = search != null ? search : planner.get();
            search = running;
            while (step.test(running)) {
                if (timeIsUp.getAsBoolean()) {
                    return false;
                }
                if (!gate.isOpen(running.distanceComputations())) {
                    break;
                }
            }
        } catch (Exception | Error e) {
            // A plug-in in another JVM language may throw a checked exception.
            fail(e);
        }
        return true;
    }

    void fail(Throwable cause) {
        failure = cause;
        search = null;
    }

    private boolean step(Search running) {
        if (running.step()) {
            return true;
        }
        counts = running.finish();
        search = null;
        return false;
    }
}
