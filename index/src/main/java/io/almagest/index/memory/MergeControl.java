package io.almagest.index.memory;

import java.util.function.BooleanSupplier;

/** How the owner of an index paces one merge. */
public interface MergeControl {

    /** For a merge that runs on its caller's thread alone, at full speed. */
    MergeControl NONE = () -> {};

    /** Is called often on the merge's thread. It may sleep, or throw to cancel the merge. */
    void checkpoint();

    /** Offers work to idle cores. Any other threads may run {@code step} as often as they like, until it returns false. */
    default void offer(BooleanSupplier step) {}

    /** This control, with one more check at each checkpoint. The check ends the merge by throwing. */
    default MergeControl checking(Runnable check) {
        MergeControl outer = this;
        return new MergeControl() {
            @Override
            public void checkpoint() {
                outer.checkpoint();
                check.run();
            }

            @Override
            public void offer(BooleanSupplier step) {
                outer.offer(step);
            }
        };
    }
}
