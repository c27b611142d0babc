package io.almagest.index.segment;

import io.almagest.index.ball.BallTable;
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
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sections of a segment, in the order in which they are written and read. Each is an array of little-endian 32-bit
 * words, and {@link SectionFile} frames them on disk. Below, n counts slots, b blocks of 64 slots, g groups of 64 blocks,
 * and p pivots.
 *
 * <pre>
 *  1  header            the pivot set's fingerprint and the run (longs); and the number of sections before the balls,
 *                       and before the ids (ints)
 *
 *     {@link PivotTable}, once the segment is indexed
 *  2  table header      the unit, the relative and absolute error of an entry, and the objects' greatest absolute
 *                       error (doubles); and how many slots the tables cover (int)
 *  3  entries           b × p × 64 floats, or 16-bit codes: from each object to each pivot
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
 * 13  super-group boxes likewise for each 64 groups
 *
 *     {@link BallTable}, if the segment is indexed and has well-separated clusters
 * 14  ball ends         ints: the slot that follows each cluster
 * 15  ball radii        doubles
 * 16  ball centres      a {@link PointStore} of their own, with its sketch: five sections
 *
 *     {@link IdTable.Packed}
 * 21  id starts         n ints: offsets into the id texts
 * 22  id prefixes       n ints: each id's first four bytes
 * 23  id texts          each id's length, and its UTF-8
 * 24  id hash table     pairs of a hash and slot + 1
 *
 *     {@link InvertedTerms}: three lists of lists, each a section of offsets and one of values
 * 25  terms             the sorted terms of all payloads
 * 27  postings          the slots of each term
 * 29  terms by slot     the term numbers of each slot
 *
 *     {@link PointStore}
 * 31  store header      n, and the records' common length or 0 (ints)
 * 32  records           the values, as their space encodes them
 * 33  record ends       n ints, or none if the records have a common length
 * 34  errors            n doubles, or one for all: each point's absolute error
 *
 *     Once the segment is indexed
 * 35  sketch            the space's own summary of the records; it may be empty
 * 36  candidate index   any number of sections, which {@code SetIndex}, {@code QGramIndex} and {@code KdTree} list
 * </pre>
 */
final class SegmentFormat {

    /** Raise it with any change to what a section holds, the records and sketches of every space and the {@link CommitPoint} included. */
    static final int VERSION = 5;

    private static final int FINGERPRINT_AT = 0;
    private static final int RUN_AT = 2;
    private static final int BALLS_SECTION_AT = 4;
    private static final int IDS_SECTION_AT = 5;
    private static final int HEADER_WORDS = 6;

    private SegmentFormat() {}

    /**
     * @param objects in the order of their new slots
     * @param tables null for a segment with no index
     * @param from where the objects start in the order that {@code tables} has made
     */
    static void write(
            Space space,
            long run,
            MergeInput objects,
            @Nullable TableBuilder tables,
            int from,
            SectionAllocator allocator) {
        Int32Slice header = allocator.allocate(HEADER_WORDS);
        header.putLong(RUN_AT, run);
        if (tables != null) {
            header.putLong(FINGERPRINT_AT, tables.pivots().fingerprint());
            tables.write(from, from + objects.size(), allocator);
            header.putInt(BALLS_SECTION_AT, allocator.allocated());
            tables.writeBalls(from, from + objects.size(), allocator);
        }
        header.putInt(IDS_SECTION_AT, allocator.allocated());
        IdTable.Packed.write(objects.size(), slot -> objects.id(slot, allocator.workspace()), allocator);
        new TermMerger(objects.size(), slot -> objects.segment(slot).terms(), objects::slot, allocator).write();
        PointStore points = PointStore.write(objects, allocator);
        if (tables != null) {
            space.sketch(points, allocator);
            space.writeCandidateIndex(points, allocator);
        }
    }

    /** Returns a segment with every slot live. Tables that were built for other pivots are skipped. */
    static Segment read(List<Int32Slice> sections, @Nullable PivotSet pivots, long generation, @Nullable Path file) {
        Int32Slice header = sections.get(0);
        int ballsSection = header.getInt(BALLS_SECTION_AT);
        int idsSection = header.getInt(IDS_SECTION_AT);
        PivotTable table = pivots != null && idsSection > 1 && header.getLong(FINGERPRINT_AT) == pivots.fingerprint()
                ? PivotTable.read(pivots, sections.listIterator(1))
                : null;
        BallTable balls = table != null && ballsSection < idsSection
                ? new BallTable(sections.subList(ballsSection, idsSection).iterator())
                : null;
        Iterator<Int32Slice> rest = sections.listIterator(idsSection);
        return Segment.full(
                new Segment.Content(
                        IdTable.Packed.read(rest),
                        new InvertedTerms(rest),
                        table,
                        balls,
                        generation,
                        header.getLong(RUN_AT),
                        file),
                PointStore.read(rest));
    }
}
