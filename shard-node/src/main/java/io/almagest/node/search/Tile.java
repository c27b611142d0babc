package io.almagest.node.search;

import com.google.common.collect.Lists;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.TiledSearch;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Queries that take their turns together: a lone one, part of a batch, or lone ones that have met to share a sweep. */
final class Tile extends Job {

    /** The queries of one search are adjacent. */
    private List<QueryTask> tasks;

    /** Whether a lone query is still to pause before its sweep, to let others join it. */
    private boolean pausesBeforeSweep;

    private boolean atSweep;

    /** Whether its queries are of different searches, which met only for a sweep. */
    private boolean merged;

    Tile(List<QueryTask> tasks, boolean pausesBeforeSweep) {

        this.tasks = new ArrayList<>(tasks);
        this.pausesBeforeSweep = pausesBeforeSweep;
    }

    @Override
    boolean runTurn(BooleanSupplier timeIsUp) {
        long began = System.nanoTime();
        if (pausesBeforeSweep) {
            PausableSearch search = tasks.get(0).search();
            search.runUntilSharedSweep(timeIsUp);
            atSweep = search.awaitsSharedSweep();
            pausesBeforeSweep = !atSweep;
        } else {
            atSweep = false;
            TiledSearch.run(Lists.transform(tasks, QueryTask::search), timeIsUp);
        }
        long nanosEach = (System.nanoTime() - began) / tasks.size();
        tasks.forEach(task -> task.nanos += nanosEach);
        if (!atSweep) {
            report();
        }
        return !tasks.isEmpty();
    }

    /** Has each search report on its queries, and keeps those that can go on. */
    private void report() {
        List<QueryTask> runnable = new ArrayList<>();
        for (int from = 0, to; from < tasks.size(); from = to) {
            NodeSearch owner = tasks.get(from).owner;
            for (to = from + 1; to < tasks.size() && tasks.get(to).owner == owner; ) {
                to++;
            }
            owner.afterTurn(tasks.subList(from, to), runnable);
        }
        tasks = new ArrayList<>();
        for (QueryTask task : runnable) {
            if (merged && !task.search().awaitsSharedSweep()) {
                // Its long scan would otherwise take the turns of the others.
                task.owner.submit(List.of(task), false);
            } else {
                tasks.add(task);
            }
        }
    }

    @Override
    Stream<?> searches() {
        return tasks.stream().map(task -> task.owner);
    }

    @Override
    @Nullable
    Object sweepKey() {
        return atSweep ? tasks.get(0).owner.sweepKey() : null;
    }

    @Override
    @Nullable
    Object batchKey() {
        NodeSearch owner = tasks.get(0).owner;
        return owner.isBatch() ? owner : null;
    }

    @Override
    void absorb(Job other) {
        merged = batchKey() == null;
        tasks.addAll(((Tile) other).tasks);
    }
}
