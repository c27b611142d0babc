package io.almagest.index.segment;

import io.almagest.index.term.Condition;
import io.almagest.index.term.Selector;
import org.jspecify.annotations.Nullable;

/**
 * The objects of a segment that a search must consider. A selective filter is applied up front, as a pre-filter. Any
 * other is left as a post-filter, so a candidate is a hit only if it is also among the {@link #matches}. Immutable.
 */
public final class SegmentCandidates {
    /** A filter is selective if at most one slot in this many can pass it. */
    private static final int SELECTIVE = 32;

    private final Segment segment;
    private final Segment candidates;
    private final @Nullable Selector postFilter;

    private SegmentCandidates(Segment segment, Segment candidates, @Nullable Selector postFilter) {
        this.segment = segment;
        this.candidates = candidates;
        this.postFilter = postFilter;
    }

    /** Every live object. */
    public static SegmentCandidates all(Segment segment) {
        return new SegmentCandidates(segment, segment, null);
    }

    /** For a search among the live objects that meet a condition. */
    public static SegmentCandidates where(Segment segment, Condition condition) {
        Selector selector = segment.selector(condition);
        return selector.maxMatches() > segment.slots() / SELECTIVE
                ? new SegmentCandidates(segment, segment, selector)
                : new SegmentCandidates(segment, segment.matching(selector), null);
    }

    /** The whole segment, unfiltered. */
    public Segment segment() {
        return segment;
    }

    /** A bit for each candidate in a block. */
    public long in(int block) {
        return candidates.liveIn(block);
    }

    /** The number of candidates, which is an upper bound on the number of matches. */
    public int count() {
        return candidates.liveCount();
    }

    /** Whether no slot is deleted, and none can fail the filter. */
    public boolean areAllSlots() {
        return postFilter == null && count() == segment.slots();
    }

    /** How many live objects the pre-filter has excluded. */
    public int prefilteredOut() {
        return segment.liveCount() - candidates.liveCount();
    }

    /** Those of a block's candidates that pass the post-filter. */
    public long matches(int block, long slots) {
        return postFilter == null ? slots : postFilter.matchesAmong(block, slots);
    }
}
