package io.almagest.model;

import io.almagest.index.segment.IndexEntry;
import io.almagest.index.space.Space;
import io.almagest.v1.DataObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Converts objects to index entries. */
public final class IndexEntries {
    private IndexEntries() {}

    public static IndexEntry of(DataObject object, Space space) {
        return new IndexEntry(space.point(Values.toDatum(object.getValue())), PayloadTerms.of(object.getPayloadMap()));
    }

    /** The entries by id. If an id repeats, the last object wins. */
    public static Map<String, IndexEntry> of(List<DataObject> objects, Space space) {
        Map<String, IndexEntry> entries = new LinkedHashMap<>();
        objects.forEach(object -> entries.put(object.getId(), of(object, space)));
        return entries;
    }
}
