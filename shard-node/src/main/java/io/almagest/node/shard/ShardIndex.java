package io.almagest.node.shard;

import io.almagest.cluster.server.Threads;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexCommitter;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.segment.IndexRecovery;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Space;
import io.almagest.model.IndexEntries;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.store.Ownership;
import io.almagest.node.store.StoreView;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The index of a shard that is being served, and the commit point by which its store names it. The methods that take a store
 * must not run while a write is being applied.
 */
final class ShardIndex {
    private static final Logger LOG = LoggerFactory.getLogger(ShardIndex.class);

    /** The store is flushed early, for a new commit point, once that would free this much disk space. */
    private static final long MAX_RETIRED_BYTES = 64 << 20;

    /** With this many objects, a store that names no commit point is flushed for one at once. A smaller one waits for its next flush. */
    private static final int MIN_OBJECTS_FOR_EARLY_COMMIT = 50_000;

    final Space space;
    final LiveIndex live;
    private final IndexCommitter committer;

    /** The commit point that the index was opened from or wrote last, if any. */
    private @Nullable UUID commitId;

    private ShardIndex(Space space, IndexCommitter committer, @Nullable UUID commitId) {
        this.space = space;
        this.live = committer.index();
        this.committer = committer;
        this.commitId = commitId;
    }

    /** Opens the index of these objects: from the commit point that their store names, or failing that by comparing every object. */
    static ShardIndex load(Space space, @Nullable PivotSet pivots, Path directory, StoreView objects) {
        IndexRecovery recovery = new IndexRecovery(space, MergePolicy.ON_DISK, directory, pivots);
        return objects.changes()
                .flatMap(changes -> recovery.resume(changes.commitId(), changes.ids(), entriesOf(objects, space))
                        .map(resumed -> new ShardIndex(space, resumed, changes.commitId())))
                .orElseGet(() -> new ShardIndex(
                        space,
                        recovery.reconcile(offer -> objects.scanAfter("", object -> {
                            Threads.checkCancelled();
                            offer.accept(object.getId(), IndexEntries.of(object, space));
                            return true;
                        })),
                        null));
    }

    /** Opens the index of a shard that has just been split off, and has had no write, from its parent's. */
    static ShardIndex inherit(Space space, @Nullable PivotSet pivots, Path directory, Snapshot parent, Ownership own) {
        IndexRecovery recovery = new IndexRecovery(space, MergePolicy.ON_DISK, directory, pivots);
        return new ShardIndex(space, recovery.inherit(parent, own::owns), null);
    }

    private static Function<String, Optional<IndexEntry>> entriesOf(StoreView objects, Space space) {
        return id -> {
            Threads.checkCancelled();
            return objects.get(id).map(object -> IndexEntries.of(object, space));
        };
    }

    /** Brings these ids up to date with the store. */
    void refresh(Set<String> ids, StoreView objects) {
        new IndexLoader(space, live).refresh(ids, entriesOf(objects, space));
    }

    /**
     * Flushes the store, with a new commit point if any object has changed. The old one is deleted only afterwards, so whichever
     * a crash leaves in the store is there.
     */
    void persist(ObjectStore store, LogPosition position) {
        UUID next = commitId != null && store.isUnchangedSince(commitId) ? commitId : UUID.randomUUID();
        if (!tryCommit(next)) {
            store.persist(position);
            return;
        }
        store.restartJournal(next);
        store.persist(position);
        commitId = next;
        committer.keepOnly(next);
    }

    /** Records the segments, as after a merge, if that needs no flush of the store. */
    void commitIfUnchanged(ObjectStore store) {
        if (commitId != null && store.isUnchangedSince(commitId) && tryCommit(commitId)) {
            committer.keepOnly(commitId);
        }
    }

    /** Whether a flush of the store, with a new commit point, would make the next start much quicker or free much disk space. */
    boolean wantsFlush(ObjectStore store) {
        boolean slowToStart =
                (commitId == null || !store.hasJournal()) && live.snapshot().objects() >= MIN_OBJECTS_FOR_EARLY_COMMIT;
        return (slowToStart || committer.retiredBytes() >= MAX_RETIRED_BYTES) && committer.canCommit();
    }

    /** Whether it has neither resumed from a commit point nor written one. */
    boolean isUncommitted() {
        return commitId == null;
    }

    /** A commit point only saves time, so a disk with no room for one gives up those that it has. */
    private boolean tryCommit(UUID id) {
        if (!committer.canCommit()) {
            return false;
        }
        try {
            committer.commit(id);
            return true;
        } catch (UncheckedIOException e) {
            LOG.warn("The next start may be slow: {}", e.getMessage());
            committer.discardAll();
            commitId = null;
            return false;
        }
    }
}
