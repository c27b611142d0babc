package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.SectionFile;
import io.almagest.index.pivot.BoundTable;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexTable;
import io.almagest.index.pivot.TableBuilder;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import io.almagest.index.term.InvertedTerms;
import io.almagest.index.term.TermMerger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sections of a segment, in the order in which they are written and read. Each is an array of little-endian 32-bit
 * words, and {@link SectionFile} frames them on disk. Below, n counts slots, b blocks of 64 slots, g groups of 64 blocks,
 * and p pivots.
 *
 * <pre>
 *  1  header            the pivot set's fingerprint (long), and the number of sections before the ids (int)
 *
 *     {@link PivotTable}, once the segment is indexed
 *  2  table header      the unit, the relative and absolute error of an entry, and the objects' greatest absolute
 *                       error (doubles); and how many slots the tables cover (int)
 *  3  entries           b × p × 64 floats: from each object to each pivot
 *  4  inner radii       g × p × 64 floats: each block's least entry for each pivot
 *  5  outer radii       likewise, its greatest
 *  6  centres           b × p floats: each block's mean entry for each pivot
 *  7  nearest pivots    b × p ints: the pivots in order of that mean
 *
 *     Then each {@link BoundTable} that applies. {@link SimplexTable}, in Hilbert spaces:
 *  8  simplex header    the unit (double)
 *  9  layers            for each layer and then each block, the apexes quantized to 8 bits
 * 10  pre-filters       for each block, its apexes for the 16-bit pre-filter or, in many dimensions, the 4-bit one
 * 11  block boxes       floats: a bounding box for each block
 * 12  group boxes       likewise for each group
 *
 *     {@link IdTable.Packed}
 * 13  id starts         n ints: offsets into the id texts
 * 14  id prefixes       n ints: each id's first four bytes
 * 15  id texts          each id's length, and its UTF-8
 * 16  id hash table     pairs of a hash and slot + 1
 *
 *     {@link InvertedTerms}: three lists of lists, each a section of offsets and one of values
 * 17  terms             the sorted terms of all payloads
 * 19  postings          the slots of each term
 * 21  terms by slot     the term numbers of each slot
 *
 *     {@link PointStore}
 * 23  store header      the records' common length, or 0 (int)
 * 24  records           the values, as their space encodes them
 * 25  record ends       n ints
 * 26  errors            n doubles, or one for all: each point's absolute error
 * 27  sketch            the space's own summary of the records; it may be empty
 * 28  candidate index   any number of sections, which {@code SetIndex}, {@code QGramIndex} and {@code KdTree} list
 * </pre>
 */
final class SegmentFormat {
    /** Raise it with any change to what a section holds, the records and sketches of every space included. */
    static final int VERSION = 4;

    private static final int FINGERPRINT_AT = 0;
    private static final int IDS_SECTION_AT = 2;
    private static final int HEADER_WORDS = 3;

    /** An object in an existing segment. */
    record Source(Segment segment, int slot) {}

    private SegmentFormat() {}

    /** @param tables has measured the objects in this order, and decides their slots; null for a segment with no pivots */
    static List<Int32Slice> write(Space space, List<Source> sources, @Nullable TableBuilder tables) {
        List<Int32Slice> sections = new ArrayList<>();
        SectionAllocator allocator = count -> {
            sections.add(Int32Slice.onHeap(count));
            return sections.get(sections.size() - 1);
        };
        Int32Slice header = allocator.allocate(HEADER_WORDS);
        List<Source> objects = sources;
        if (tables != null) {
            objects = Arrays.stream(tables.write(allocator))
                    .mapToObj(sources::get)
                    .toList();
            header.putLong(FINGERPRINT_AT, tables.pivots().fingerprint());
        }
        header.putInt(IDS_SECTION_AT, sections.size());

        IdTable.Packed.write(
                objects.stream()
                        .map(object -> object.segment().id(object.slot()))
                        .toList(),
                allocator);
        TermMerger terms = new TermMerger();
        objects.forEach(object -> terms.add(object.segment().terms(), object.slot()));
        terms.write(allocator);
        PointStore.write(
                space,
                objects.stream()
                        .map(object -> new PointStore.Slot(object.segment().points(), object.slot()))
                        .toList(),
                allocator);
        return sections;
    }

    /** Returns a segment with every slot live. Tables that were built for other pivots are skipped. */
    static Segment read(List<Int32Slice> sections, @Nullable PivotSet pivots, long generation, @Nullable Path file) {
        Int32Slice header = sections.get(0);
        int idsSection = header.getInt(IDS_SECTION_AT);
        PivotTable table = pivots != null && idsSection > 1 && header.getLong(FINGERPRINT_AT) == pivots.fingerprint()
                ? PivotTable.read(pivots, sections.listIterator(1))
                : null;
        Iterator<Int32Slice> rest = sections.listIterator(idsSection);
        return Segment.full(
                new Segment.Content(IdTable.Packed.read(rest), new InvertedTerms(rest), table, generation, file),
                PointStore.read(rest));
    }
}
