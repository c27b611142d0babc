package io.almagest.index.space.plugin;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Encodes any value as a record of rows of ints: the number of rows, and then each row's length and content. */
final class DatumRecords {
    private DatumRecords() {}

    static Int32Slice encode(Datum datum) {
        List<int[]> rows = rowsOf(datum);
        Int32Slice record = Int32Slice.onHeap(
                1 + rows.stream().mapToInt(row -> 1 + row.length).sum());
        record.putInt(0, rows.size());
        int at = 1;
        for (int[] row : rows) {
            record.putInt(at, row.length);
            record.write(at + 1, row);
            at += 1 + row.length;
        }
        return record;
    }

    private static List<int[]> rowsOf(Datum datum) {
        return switch (datum.kind()) {
            case VECTOR -> List.of(bitsOf(((Datum.Dense) datum).values()));
            case TEXT -> List.of(((Datum.Text) datum).text().codePoints().toArray());
            case SET ->
                ((Datum.Members) datum)
                        .members().stream()
                                .map(member -> member.codePoints().toArray())
                                .toList();
            case BITS ->
                List.of(
                        new int[] {datum.dimension()},
                        BitSet.valueOf(((Datum.Bits) datum).data()).stream().toArray());
            case SIGNATURE ->
                Stream.concat(
                                Stream.of(((Datum.Signature) datum).weights()),
                                Arrays.stream(((Datum.Signature) datum).centroids()))
                        .map(DatumRecords::bitsOf)
                        .toList();
        };
    }

    static Datum decode(Datum.Kind kind, Int32Slice records, int start) {
        List<int[]> rows = new ArrayList<>();
        for (int at = start + 1; rows.size() < records.getInt(start); at += 1 + records.getInt(at)) {
            int[] row = new int[records.getInt(at)];
            records.read(at + 1, row, 0, row.length);
            rows.add(row);
        }
        return switch (kind) {
            case VECTOR -> new Datum.Dense(floatsOf(rows.get(0)));
            case TEXT -> new Datum.Text(textOf(rows.get(0)));
            case SET ->
                new Datum.Members(rows.stream().map(DatumRecords::textOf).toList());
            case BITS -> bitString(rows.get(0)[0], rows.get(1));
            case SIGNATURE ->
                new Datum.Signature(
                        floatsOf(rows.get(0)),
                        rows.stream().skip(1).map(DatumRecords::floatsOf).toArray(float[][]::new));
        };
    }

    private static Datum bitString(int length, int[] ones) {
        BitSet bits = new BitSet();
        Arrays.stream(ones).forEach(bits::set);
        return new Datum.Bits(Arrays.copyOf(bits.toByteArray(), (length + 7) / 8), length);
    }

    private static String textOf(int[] codePoints) {
        return new String(codePoints, 0, codePoints.length);
    }

    private static int[] bitsOf(float[] floats) {
        return IntStream.range(0, floats.length)
                .map(i -> Float.floatToRawIntBits(floats[i]))
                .toArray();
    }

    private static float[] floatsOf(int[] bits) {
        float[] floats = new float[bits.length];
        for (int i = 0; i < bits.length; i++) {
            floats[i] = Float.intBitsToFloat(bits[i]);
        }
        return floats;
    }
}
