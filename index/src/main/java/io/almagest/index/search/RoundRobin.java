package io.almagest.index.search;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;

/** Takes a step of each of some phases in turn, so that a near hit in the last shortens the radius for the first. */
final class RoundRobin implements Phase {
    private final Queue<Phase> unfinished;

    RoundRobin(List<Phase> phases) {
        this.unfinished = new ArrayDeque<>(phases);
    }

    @Override
    public boolean step() {
        Phase next = unfinished.remove();
        if (next.step()) {
            unfinished.add(next);
        }
        return !unfinished.isEmpty();
    }
}
