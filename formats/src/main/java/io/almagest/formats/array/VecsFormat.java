package io.almagest.formats.array;

import static java.util.Objects.requireNonNull;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.RawRow;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** TEXMEX's .fvecs, .bvecs and .ivecs: each vector follows its length, in little-endian order. */
public final class VecsFormat implements Format {
    private static final Map<String, ElementType> TYPES =
            Map.of("fvecs", ElementType.F4, "bvecs", ElementType.U1, "ivecs", ElementType.I4);

    private final FileSource source;
    private final ElementType type;
    private final int dimension;
    private final int rowBytes;

    public static boolean matches(String extension) {
        return TYPES.containsKey(extension);
    }

    /** Encodes one row of an .ivecs file, ready to be written. */
    public static ByteBuffer ivecsRow(int[] values) {
        ByteBuffer row = ByteBuffer.allocate(Integer.BYTES * (1 + values.length))
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(values.length);
        Arrays.stream(values).forEach(row::putInt);
        return row.flip();
    }

    /** The source's extension must be one that {@link #matches}. */
    public VecsFormat(FileSource source) throws IOException {
        this.source = source;
        this.type = requireNonNull(TYPES.get(source.extension()));
        int declaredDimension = ByteBuffer.wrap(Arrays.copyOf(source.head(Integer.BYTES), Integer.BYTES))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
        this.dimension = ArrayFormat.dimensionOf(List.of((long) declaredDimension), source);
        this.rowBytes = Integer.BYTES + dimension * type.bytes();
        if (!source.isGzipped() && source.size() % rowBytes != 0) {
            throw source.error("its " + source.size() + " bytes are no whole number of vectors of " + dimension
                    + " values; it may be truncated, or not ." + source.extension());
        }
    }

    @Override
    public Cursor read(InputStream content) {
        byte[] bytes = new byte[rowBytes];
        ByteBuffer fields = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        return new Cursor() {
            private long row;

            @Override
            public @Nullable RawRow next() throws IOException {
                int read = content.readNBytes(bytes, 0, rowBytes);
                if (read == 0) {
                    return null;
                }
                if (read < rowBytes) {
                    throw source.error("row " + row, "the file ends in the middle of it, so it may be truncated");
                }
                if (fields.getInt(0) != dimension) {
                    throw source.error(
                            "row " + row,
                            "it claims " + fields.getInt(0) + " values, but the first has " + dimension
                                    + "; the file may be damaged, or not ." + source.extension());
                }
                return new RawRow(
                        "row " + row++, null, type.readAll(fields, Integer.BYTES, type.bytes(), dimension), Map.of());
            }
        };
    }

    @Override
    public List<String> notes() {
        return List.of(
                (source.isGzipped() ? "" : source.size() / rowBytes + " ") + "vectors of " + dimension + " values");
    }
}
