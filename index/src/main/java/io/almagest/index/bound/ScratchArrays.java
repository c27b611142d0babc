package io.almagest.index.bound;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Lends large arrays from a per-thread pool, since zeroing new ones would cost a search more than using them. */
public final class ScratchArrays implements AutoCloseable {
    private static final int KEPT = 12;
    private static final ThreadLocal<Deque<float[]>> SPARE = ThreadLocal.withInitial(ArrayDeque::new);

    private final List<float[]> lent = new ArrayList<>();

    /** An array of at least this length, with arbitrary content. */
    float[] floats(int length) {
        float[] spare = SPARE.get().poll();
        float[] array = spare != null && spare.length >= length ? spare : new float[length];
        lent.add(array);
        return array;
    }

    /** Returns every lent array to the pool. */
    @Override
    public void close() {
        if (lent.isEmpty()) {
            return;
        }
        Deque<float[]> spare = SPARE.get();
        lent.stream().limit(KEPT - spare.size()).forEach(spare::push);
        lent.clear();
    }
}
