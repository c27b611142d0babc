package io.almagest.coordinator.objects;

import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import com.google.protobuf.ByteString;
import io.almagest.model.Limits;
import io.almagest.v1.DataObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Merges a page from each of the shards that one shard has been split into. For one thread. */
final class PageMerger {
    private static final Comparator<DataObject> BY_ID =
            Comparator.comparing(DataObject::getIdBytes, ByteString.unsignedLexicographicalComparator());

    private final int size;
    private List<DataObject> merged = List.of();

    PageMerger(int size) {
        this.size = size;
    }

    /** A shard may have more objects just after its page, so the result ends where the first page to end does. */
    void add(List<DataObject> page) {
        if (merged.isEmpty() || page.isEmpty()) {
            merged = page.isEmpty() ? merged : page;
            return;
        }
        DataObject last = Comparators.min(Iterables.getLast(merged), Iterables.getLast(page), BY_ID);
        List<DataObject> kept = new ArrayList<>();
        long bytes = 0;
        for (DataObject object : Iterables.mergeSorted(List.of(merged, page), BY_ID)) {
            if (BY_ID.compare(object, last) > 0 || kept.size() == size || bytes >= Limits.CHUNK_BYTES) {
                break;
            }
            kept.add(object);
            bytes += object.getSerializedSize();
        }
        merged = kept;
    }

    /** Empty only if every page was. */
    List<DataObject> objects() {
        return merged;
    }
}
