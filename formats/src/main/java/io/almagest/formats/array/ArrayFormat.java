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

/** A binary array after a header. Its first axis counts the vectors, and the others are flattened. */
public final class ArrayFormat implements Format {
    /** How much of a column-major array is gathered at a time. */
    private static final int BAND_BYTES = 8 << 20;

    /** What a header says. */
    record Layout(long start, ElementType type, ByteOrder order, List<Long> shape, boolean columnMajor) {}

    private final FileSource source;
    private final Layout layout;
    private final long rows;
    private final int width;
    private final int rowBytes;

    ArrayFormat(FileSource source, Layout layout) {
        this.source = source;
        this.layout = layout;
        this.rows = layout.shape().get(0);
        this.width = widthOf(layout.shape().subList(1, layout.shape().size()), source);

        this.rowBytes = width * layout.type().bytes();
        if (!source.isGzipped() && (double) rows * rowBytes != source.size() - layout.start()) {
            throw source.fault("its header promises " + rows + " vectors of " + rowBytes + " bytes, but "
                    + (source.size() - layout.start()) + " bytes follow; it may be truncated");
        }
        if (layout.columnMajor() && (source.isGzipped() || layout.shape().size() > 2)) {
            throw source.fault(
                    "an array in Fortran order must have two axes and not be gzipped; save numpy.ascontiguousarray of it");
        }
    }

    /** The number of values in a vector of these axes. */
    public static int widthOf(List<Long> axes, FileSource source) {
        double values = axes.stream().mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b);
        if (!(values >= 1 && values <= DatumRules.MAX_DIMENSION)) {
            throw source.fault(String.format(
                    Locale.ROOT,
                    "its vectors have %.0f values; they must have 1 to %d",
                    values,
                    DatumRules.MAX_DIMENSION));
        }
        return (int) values;
    }

    @Override
    public List<String> notes() {
        return List.of(rows + " vectors of " + width + " values");
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        content.skipNBytes(layout.start());
        int bandRows = layout.columnMajor() ? Math.max(1, BAND_BYTES / rowBytes) : 1;
        ByteBuffer band = ByteBuffer.allocate(bandRows * rowBytes).order(layout.order());
        return new Cursor() {
            private long row;

            @Override
            public @Nullable RawRow next() throws IOException {
                if (row == rows) {
                    // This also makes gzip verify its checksum.
                    if (content.read() >= 0) {
                        throw source.fault("it has more data than its header promises");
                    }
                    return null;
                }
                int inBand = (int) (row % bandRows);
                if (layout.columnMajor()) {
                    content.skipNBytes(rowBytes);
                    if (inBand == 0) {
                        gather(band.array(), row, bandRows);
                    }
                } else if (content.readNBytes(band.array(), 0, rowBytes) < rowBytes) {
                    throw source.fault("row " + row, "the file ends here, but its header promises " + rows + " rows");
                }
                double[] numbers = new double[width];
                for (int i = 0; i < width; i++) {
                    numbers[i] = layout.type()
                            .read(band, (i * bandRows + inBand) * layout.type().bytes());
                }
                return new RawRow("row " + row++, null, numbers, Map.of());
            }
        };
    }

    /** Reads a stretch of every column. */
    private void gather(byte[] band, long firstRow, int bandRows) throws IOException {
        int bytes = layout.type().bytes();
        try (RandomAccessFile file = new RandomAccessFile(
                source.plainFile("an array in Fortran order").toFile(), "r")) {
            for (int column = 0; column < width; column++) {
                file.seek(layout.start() + (column * rows + firstRow) * bytes);
                file.readFully(band, column * bandRows * bytes, (int) Math.min(bandRows, rows - firstRow) * bytes);
            }
        }
    }
}
