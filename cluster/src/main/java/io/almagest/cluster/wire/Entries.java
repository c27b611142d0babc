package io.almagest.cluster.wire;

import io.almagest.index.segment.Entry;
import io.almagest.index.space.Space;
import io.almagest.v1.DataObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What the index holds of objects. */
public final class Entries {
    private Entries() {}

    public static Entry of(DataObject object, Space space) {
        return new Entry(space.point(Values.toDatum(object.getValue())), PayloadTerms.of(object.getPayloadMap()));
    }

    /** By id; of two objects with one id, the later. */
    public static Map<String, Entry> of(List<DataObject> objects, Space space) {
        Map<String, Entry> entries = new LinkedHashMap<>();
        objects.forEach(object -> entries.put(object.getId(), of(object, space)));
        return entries;
    }
}
