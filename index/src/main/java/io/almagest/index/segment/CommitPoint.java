package io.almagest.index.segment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What an index held at one moment. Its sections are the buffered ids, and then each segment's file name and live bits. A list
 * of texts is each one's length in bytes, and its UTF-8.
 *
 * @param segments those that are in files, with their deletes
 * @param bufferedIds the objects that were in no file, and so must be indexed again
 */
record CommitPoint(List<Segment> segments, List<String> bufferedIds) {

    static CommitPoint of(List<Segment> all) {
        return new CommitPoint(
                all.stream().filter(segment -> segment.file() != null).toList(),
                all.stream()
                        .filter(segment -> segment.file() == null)
                        .flatMap(Segment::liveIds)
                        .toList());
    }

    Set<Path> files() {
        return segments.stream().map(segment -> requireNonNull(segment.file())).collect(Collectors.toSet());
    }

    void write(SectionAllocator allocator) {
        writeTexts(bufferedIds, allocator);
        for (Segment segment : segments) {
            writeTexts(List.of(requireNonNull(segment.file()).getFileName().toString()), allocator);
            Int32Slice live = allocator.allocate(2L * segment.blockCount());
            for (int block = 0; block < segment.blockCount(); block++) {
                live.putLong(2 * block, segment.liveIn(block));
            }
        }
    }

    /** Empty if {@code open} finds no segment for one of the file names. */
    static Optional<CommitPoint> read(List<Int32Slice> sections, Function<String, Optional<Segment>> open) {
        List<Segment> segments = new ArrayList<>();
        for (int at = 1; at < sections.size(); at += 2) {
            Optional<Segment> segment = open.apply(readTexts(sections.get(at)).get(0));
            if (segment.isEmpty()) {
                return Optional.empty();
            }
            segments.add(segment.get().only(BitSet.valueOf(sections.get(at + 1).bytes())));
        }
        return Optional.of(new CommitPoint(segments, readTexts(sections.get(0))));
    }

    private static void writeTexts(List<String> texts, SectionAllocator allocator) {
        List<byte[]> encoded = texts.stream().map(text -> text.getBytes(UTF_8)).toList();
        Int32Slice section = allocator.allocate(encoded.stream()
                .mapToLong(text -> Int32Slice.sizeOfByteString(text.length))
                .sum());
        int at = 0;
        for (byte[] text : encoded) {
            at = section.putByteString(at, text);
        }
    }

    private static List<String> readTexts(Int32Slice section) {
        List<String> texts = new ArrayList<>();
        for (int at = 0; at < section.count(); at += Int32Slice.sizeOfByteString(section.getInt(at))) {
            texts.add(new String(section.getByteString(at), UTF_8));
        }
        return texts;
    }
}
