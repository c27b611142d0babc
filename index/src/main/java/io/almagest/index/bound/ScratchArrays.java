package io.almagest.index.bound;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Large arrays that a thread keeps from one search to the next, since clearing new ones would cost more than using them. */
public final class ScratchArrays implements AutoCloseable {
    private static final int KEPT = 12;
    private static final ThreadLocal<Deque<float[]>> SPARE = ThreadLocal.withInitial(ArrayDeque::new);

    private final List<float[]> lent = new ArrayList<>();

    /** At least this long, with any content. */
    float[] floats(int length) {
        float[] spare = SPARE.get().poll();
        float[] array = spare != null && spare.length >= length ? spare : new float[length];
        lent.add(array);
        return array;
    }

    /** Takes back everything that was lent. */
    @Override
    public void close() {
        Deque<float[]> spare = SPARE.get();
        lent.stream().limit(KEPT - spare.size()).forEach(spare::push);
        lent.clear();
    }
}
