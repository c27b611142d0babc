package io.almagest.formats.array;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.DatumRules;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A binary array after a header. The first axis indexes the vectors, and the other axes are flattened. */
public final class ArrayFormat implements Format {
    /** How much of a column-major array is buffered at a time. */
    private static final int BATCH_BYTES = 8 << 20;

    /** The array that a header describes. {@code start} is the byte offset of its data. */
    record Layout(long start, ElementType type, ByteOrder order, List<Long> shape, boolean columnMajor) {}

    private final FileSource source;
    private final Layout layout;
    private final long rows;
    private final int dimension;
    private final int rowBytes;

    ArrayFormat(FileSource source, Layout layout) {
        this.source = source;
        this.layout = layout;
        this.rows = layout.shape().get(0);
        this.dimension = dimensionOf(layout.shape().subList(1, layout.shape().size()), source);

        this.rowBytes = dimension * layout.type().bytes();
        if (!source.isGzipped() && (double) rows * rowBytes != source.size() - layout.start()) {
            throw source.error("its header promises " + rows + " vectors of " + rowBytes + " bytes, but "
                    + (source.size() - layout.start()) + " bytes follow; it may be truncated");
        }
        if (layout.columnMajor() && (source.isGzipped() || layout.shape().size() > 2)) {
            throw source.error(
                    "an array in Fortran order must have two axes and not be gzipped; save numpy.ascontiguousarray of it");
        }
    }

    /** Returns the dimension of a vector with these axes, or throws if it is out of range. */
    public static int dimensionOf(List<Long> axes, FileSource source) {
        double values = axes.stream().mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b);
        if (!(values >= 1 && values <= DatumRules.MAX_DIMENSION)) {
            throw source.error(String.format(
                    Locale.ROOT,
                    "its vectors have %.0f values; they must have 1 to %d",
                    values,
                    DatumRules.MAX_DIMENSION));
        }
        return (int) values;
    }

    @Override
    public List<String> notes() {
        return List.of(rows + " vectors of " + dimension + " values");
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        content.skipNBytes(layout.start());
        int batchRows = layout.columnMajor() ? Math.max(1, BATCH_BYTES / rowBytes) : 1;
        ByteBuffer batch = ByteBuffer.allocate(batchRows * rowBytes).order(layout.order());
        return new Cursor() {
            private long row;

            @Override
            public @Nullable RawRow next() throws IOException {
                if (row == rows) {
                    // This also makes gzip verify its checksum.
                    if (content.read() >= 0) {
                        throw source.error("it has more data than its header promises");
                    }
                    return null;
                }
                int rowInBatch = (int) (row % batchRows);
                if (layout.columnMajor()) {
                    content.skipNBytes(rowBytes);
                    if (rowInBatch == 0) {
                        readColumnMajor(batch.array(), row, batchRows);
                    }
                } else if (content.readNBytes(batch.array(), 0, rowBytes) < rowBytes) {
                    throw source.error("row " + row, "the file ends here, but its header promises " + rows + " rows");
                }
                int size = layout.type().bytes();
                double[] numbers = layout.type().readAll(batch, rowInBatch * size, batchRows * size, dimension);
                return new RawRow("row " + row++, null, numbers, Map.of());
            }
        };
    }

    /** Reads a batch of rows from a column-major array, with one seek for each column. */
    private void readColumnMajor(byte[] batch, long firstRow, int batchRows) throws IOException {
        int bytes = layout.type().bytes();
        try (RandomAccessFile file = new RandomAccessFile(
                source.seekablePath("an array in Fortran order").toFile(), "r")) {
            for (int column = 0; column < dimension; column++) {
                file.seek(layout.start() + (column * rows + firstRow) * bytes);
                file.readFully(batch, column * batchRows * bytes, (int) Math.min(batchRows, rows - firstRow) * bytes);
            }
        }
    }
}
