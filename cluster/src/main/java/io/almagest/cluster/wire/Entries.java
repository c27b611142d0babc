package io.almagest.cluster.wire;

import io.almagest.index.segment.IndexEntry;
import io.almagest.index.space.Space;
import io.almagest.v1.DataObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What the index holds of objects. */
public final class Entries {
    private Entries() {}

    public static IndexEntry of(DataObject object, Space space) {
        return new IndexEntry(space.point(Values.toDatum(object.getValue())), PayloadTerms.of(object.getPayloadMap()));
    }

    /** By id; of two objects with one id, the later. */
    public static Map<String, IndexEntry> of(List<DataObject> objects, Space space) {
        Map<String, IndexEntry> entries = new LinkedHashMap<>();
        objects.forEach(object -> entries.put(object.getId(), of(object, space)));
        return entries;
    }
}
