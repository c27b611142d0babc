package io.almagest.index.segment;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SegmentTooLargeException;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.TableBuilder;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Merges the live objects of several segments into a new <em>run</em>: it orders them all so that near ones are together, and
 * cuts that order into as many segments as their size needs. So a cluster stays whole however large the merge is. For one use.
 */
final class SegmentMerger {
    private final Space space;
    private final SegmentStorage storage;
    private final Workspace workspace;
    private final MergeInput objects;
    private final long generation;
    private final long run = ThreadLocalRandom.current().nextLong();
    private final @Nullable TableBuilder tables;

    /**
     * There must be a live object among the sources.
     *
     * @param pivots null to build no index, so that the result is scanned
     */
    SegmentMerger(
            Space space,
            List<Segment> sources,
            @Nullable PivotSet pivots,
            SegmentStorage storage,
            Workspace workspace) {
        this.space = space;
        this.storage = storage;
        this.workspace = workspace;
        this.objects = MergeInput.of(sources, workspace);
        this.generation = sources.stream().mapToLong(Segment::generation).min().orElseThrow();
        this.tables = pivots == null ? null : new TableBuilder(pivots, objects, workspace);
    }

    /**
     * Returns the new segments, each with at most so many slots. If it throws, none of them is left in the storage.
     *
     * @throws CancellationException from a {@link Workspace#checkpoint}
     */
    List<Segment> merge(int maxSlots) {
        IntUnaryOperator order = tables == null ? IntUnaryOperator.identity() : arrange(tables)::getInt;
        List<Segment> written = new ArrayList<>();
        try {
            for (int from = 0, limit = maxSlots; from < objects.size(); ) {
                int count = objects.size() - from <= limit ? objects.size() - from : roundDownToNodes(limit);
                try {
                    written.add(write(order, from, from + count));
                    from += count;
                    limit = Math.min(maxSlots, 2 * limit);
                } catch (SegmentTooLargeException e) {
                    // The limit came from the average object, and these are far larger.
                    if (count == 1) {
                        throw e;
                    }
                    limit = count / 2;
                }
            }
            return written;
        } catch (RuntimeException | Error e) {
            written.forEach(storage::retire);
            throw e;
        }
    }

    private Int32Slice arrange(TableBuilder tables) {
        return tables.arrange(position -> {
            Segment segment = objects.segment(position);
            return segment.isIndexedBy(tables.pivots()) ? segment.table() : null;
        });
    }

    /** Rounds a number of slots down to whole super-groups, groups or blocks, so that a cut leaves the nodes as they were laid out. */
    private static int roundDownToNodes(int slots) {
        int node = 1;
        while (node * BLOCK <= slots) {
            node *= BLOCK;
        }
        return slots / node * node;
    }

    private Segment write(IntUnaryOperator order, int from, int to) {
        try (Workspace own = workspace.nested()) {
            MergeInput slots = objects.reordered(to - from, slot -> order.applyAsInt(from + slot), own);
            return storage.write(
                    allocator -> SegmentFormat.write(space, run, slots, tables, from, allocator),
                    tables == null ? null : tables.pivots(),
                    generation,
                    own);
        }
    }
}
