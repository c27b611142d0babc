package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Opens an index in a directory. {@link #resume} takes a commit point, and is told which objects have
 * changed since. {@link #reconcile} trusts no file, and is offered every object: a slot is live only if it holds that exact
 * object, and any other object is indexed again. {@link #inherit} takes part of another index. For one thread.
 */
public final class IndexRecovery {
    private final Space space;
    private final SegmentDirectory directory;
    private final @Nullable PivotSet pivots;
    private final LiveIndex index;

    public IndexRecovery(Space space, MergePolicy policy, Path directory, @Nullable PivotSet pivots) {
        this.space = space;
        this.directory = new SegmentDirectory(directory);
        this.pivots = pivots;
        this.index = new LiveIndex(space, policy, this.directory);
        if (pivots != null) {
            index.usePivots(pivots);
        }
    }

    /**
     * Empty if the commit point or one of its segments is missing or damaged. The caller may then {@link #reconcile}.
     *
     * @param changedIds every id that has been written or deleted since that commit
     * @param current looks an object up as it is now
     */
    public Optional<IndexCommitter> resume(
            UUID commitId, Collection<String> changedIds, Function<String, Optional<IndexEntry>> current) {
        return directory.loadCommit(commitId, pivots).map(commit -> {
            Set<String> outdated = new LinkedHashSet<>(commit.bufferedIds());
            outdated.addAll(changedIds);
            index.adopt(commit.segments());
            new IndexLoader(space, index).refresh(outdated, current);
            return new IndexCommitter(index, directory);
        });
    }

    /** Starts with some of the objects of what {@link LiveIndex#deleteAllBut} has returned, and deletes whatever the directory held. */
    public IndexCommitter inherit(Snapshot parent, Predicate<String> ids) {
        directory.clear();
        index.adopt(parent.segments().stream()
                .map(segment -> segment.borrowed().retaining(ids))
                .toList());
        return new IndexCommitter(index, directory);
    }

    /** Opens the index by comparing it with every object, which {@code objects} must offer once, by its id. */
    public IndexCommitter reconcile(Consumer<BiConsumer<String, IndexEntry>> objects) {
        // A crash may leave a merge's sources beside its result, which is the one to keep.
        List<Segment> found = directory.loadAll(pivots).stream()
                .sorted(Comparator.comparing((Segment segment) -> segment.table() == null)
                        .thenComparing(segment -> -segment.slots()))
                .toList();
        List<BitSet> confirmed =
                Stream.generate(BitSet::new).limit(found.size()).toList();
        IndexLoader missing = new IndexLoader(space, index);
        objects.accept((id, entry) -> {
            if (!confirm(id, entry, found, confirmed)) {
                missing.add(id, entry);
            }
        });
        missing.flush();
        index.adopt(IntStream.range(0, found.size())
                .mapToObj(i -> found.get(i).only(confirmed.get(i)))
                .toList());
        return new IndexCommitter(index, directory);
    }

    /** Sets the bit of the first slot that holds this very object, if any does. */
    private boolean confirm(String id, IndexEntry entry, List<Segment> segments, List<BitSet> confirmed) {
        Int32Slice record = space.encode(entry.point());
        for (int i = 0; i < segments.size(); i++) {
            int slot = segments.get(i).slotOf(id);
            if (slot >= 0
                    && segments.get(i).points().holds(slot, record)
                    && segments.get(i).terms().of(slot).equals(entry.terms())) {
                confirmed.get(i).set(slot);
                return true;
            }
        }
        return false;
    }
}
