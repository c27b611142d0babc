package io.almagest.model;

import com.google.common.base.Utf8;
import io.almagest.index.search.Neighbour;
import io.almagest.v1.ListFieldsResponse;
import java.util.Collection;
import java.util.SortedSet;
import java.util.TreeSet;

/** Gathers the distinct names of payload fields, up to the limits of a list of them. For one thread. */
public final class FieldNames {
    private final SortedSet<String> names = new TreeSet<>(Neighbour::compareIds);
    private int bytes;
    private boolean truncated;

    public void add(Collection<String> more) {
        for (String name : more) {
            if (!names.contains(name)) {
                addNew(name);
            }
        }
    }

    /** Adds a shard's list, whose truncation carries over. */
    public void add(ListFieldsResponse part) {
        add(part.getFieldsList());
        truncated |= part.getTruncated();
    }

    private void addNew(String name) {
        int size = Utf8.encodedLength(name);
        if (names.size() == Limits.LISTED_FIELDS || bytes + size > Limits.LISTED_FIELD_BYTES) {
            truncated = true;
        } else {
            names.add(name);
            bytes += size;
        }
    }

    /** Whether a name has been left out. */
    public boolean isTruncated() {
        return truncated;
    }

    public ListFieldsResponse.Builder toWire() {
        return ListFieldsResponse.newBuilder().addAllFields(names).setTruncated(truncated);
    }
}
