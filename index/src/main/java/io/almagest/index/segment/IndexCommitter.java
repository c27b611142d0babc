package io.almagest.index.segment;

import java.util.Set;
import java.util.UUID;

/**
 * Saves what an index in a directory holds under an id, so that {@link IndexRecovery#resume} can reopen it without seeing
 * its objects again. The owner keeps that id with the objects. For one thread at a time.
 */
public final class IndexCommitter {
    private static final int MAX_BUFFERED_IDS = 100_000;

    private final LiveIndex index;
    private final SegmentDirectory directory;

    IndexCommitter(LiveIndex index, SegmentDirectory directory) {
        this.index = index;
        this.directory = directory;
    }

    public LiveIndex index() {
        return index;
    }

    /** False while so many objects are in no file of this index that their ids would make a commit point large. */
    public boolean canCommit() {
        return index.snapshot().segments().stream()
                        .filter(segment -> segment.file() == null)
                        .mapToLong(Segment::liveCount)
                        .sum()
                <= MAX_BUFFERED_IDS;
    }

    /** Writes a commit point. An id may be used again only while no object has changed, as after a merge. */
    public void commit(UUID id) {
        CommitPoint commit = index.withSegments(segments -> {
            CommitPoint current = CommitPoint.of(segments);
            directory.pin(id, current.files());
            return current;
        });
        directory.writeCommit(id, commit);
    }

    /** Deletes the other commit points, once the owner has stored this one's id durably. */
    public void keepOnly(UUID id) {
        directory.keepOnly(Set.of(id));
    }

    /** Deletes every commit point, and so the segments that only those need. */
    public void discardAll() {
        directory.keepOnly(Set.of());
    }

    /** The disk space of segments that have been merged away, and that only a commit point still needs. */
    public long retiredBytes() {
        return directory.retiredBytes();
    }
}
