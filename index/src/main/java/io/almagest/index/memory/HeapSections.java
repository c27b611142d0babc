package io.almagest.index.memory;

import java.util.ArrayList;
import java.util.List;

/** The sections of a segment that stays on the heap. For one thread. */
public final class HeapSections implements SectionAllocator {
    private final List<Int32Slice> sections = new ArrayList<>();
    private final Workspace workspace;

    public HeapSections(Workspace workspace) {
        this.workspace = workspace;
    }

    @Override
    public Int32Slice allocate(long count) {
        if (count * Integer.BYTES > MAX_BYTES) {
            throw new SegmentTooLargeException(count * Integer.BYTES);
        }
        Int32Slice section = Int32Slice.onHeap((int) count);
        sections.add(section);
        return section;
    }

    @Override
    public int allocated() {
        return sections.size();
    }

    @Override
    public Workspace workspace() {
        return workspace;
    }

    public List<Int32Slice> sections() {
        return sections;
    }
}
