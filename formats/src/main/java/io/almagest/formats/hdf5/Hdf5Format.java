package io.almagest.formats.hdf5;

import com.google.common.base.Enums;
import com.google.common.primitives.Longs;
import io.almagest.formats.array.ArrayFormat;
import io.almagest.formats.array.ElementType;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.ReadOptions;
import io.almagest.model.Quoting;
import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.HdfException;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.object.datatype.OrderedDataType;
import io.jhdf.object.message.DataLayout;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One dataset of an HDF5 file, read in batches of rows. The first axis indexes the vectors. */
public final class Hdf5Format implements Format {
    private static final int BATCH_BYTES = 4 << 20;
    private static final int MAX_BATCH_BYTES = 64 << 20;

    private final FileSource source;
    private final String path;
    private final ElementType type;
    private final ByteOrder order;
    private final long[] shape;
    private final long rows;
    private final int dimension;
    private final int batchRows;
    private final String distanceNote;

    public static Format of(FileSource source, ReadOptions options) {
        return source.callLibrary("HDF5", () -> {
            try (HdfFile file = new HdfFile(source.seekablePath("HDF5"))) {
                if (file.getHdfBackingStorage().getSuperblock().getEndOfFileAddress() > source.size()) {
                    throw source.error("it is shorter than its header promises, so it may be truncated");
                }
                return new Hdf5Format(
                        source, Hdf5Datasets.choose(source, file, options), file.getAttribute("distance"));
            }
        });
    }

    private Hdf5Format(FileSource source, Dataset dataset, @Nullable Attribute distance) {
        this.source = source;
        this.path = dataset.getPath();
        this.shape = dataset.getDimensionsAsLong();
        this.type = typeOf(dataset.getDataType());
        this.order = dataset.getDataType() instanceof OrderedDataType ordered
                ? ordered.getByteOrder()
                : ByteOrder.LITTLE_ENDIAN;
        if (shape.length == 0 || shape[0] < 1 || dataset.isEmpty()) {
            throw source.error("its dataset " + Quoting.quote(path) + " holds no vectors");
        }
        this.rows = shape.length == 1 ? 1 : shape[0];
        this.dimension =
                ArrayFormat.dimensionOf(Longs.asList(shape).subList(shape.length == 1 ? 0 : 1, shape.length), source);
        int rowBytes = dimension * type.bytes();
        long chunkRows = dataset instanceof ChunkedDataset chunked ? chunked.getChunkDimensions()[0] : 1;
        // A batch is made of whole chunks, so that each chunk is decompressed once.
        this.batchRows = (int)
                Math.min(MAX_BATCH_BYTES / rowBytes, chunkRows * Math.max(1, BATCH_BYTES / (chunkRows * rowBytes)));
        this.distanceNote = distance != null && distance.getData() instanceof String name
                ? "; it names the distance " + Quoting.quote(name)
                : "";
        checkWritten(dataset, rows - 1);
    }

    /** NumPy's booleans are stored as an enumeration of one byte. */
    private ElementType typeOf(DataType stored) {
        String kind = stored instanceof FloatingPoint
                ? "F"
                : stored instanceof FixedPoint integer
                        ? integer.isSigned() ? "I" : "U"
                        : stored instanceof EnumDataType ? "B" : "";
        return Enums.getIfPresent(ElementType.class, kind + stored.getSize())
                .toJavaUtil()
                .orElseThrow(() -> source.error("its dataset " + Quoting.quote(path)
                        + " does not hold integers or floats; choose another with --dataset"));
    }

    /** Throws unless the row is stored. A dataset may declare any size, and its unwritten rows would read as zeros. */
    private void checkWritten(Dataset dataset, long row) {
        try {
            if (dataset instanceof ChunkedDataset chunked) {
                int[] offset = new int[shape.length];
                offset[0] = Math.toIntExact(row - row % chunked.getChunkDimensions()[0]);
                chunked.getRawChunkBuffer(offset);
            } else if ((double) rows * dimension * type.bytes() > source.size()) {
                throw new HdfException("it is larger than the file");
            }
        } catch (HdfException | ArithmeticException missing) {
            throw source.error("its dataset " + Quoting.quote(path) + " promises " + rows + " vectors, but row " + row
                    + " was never written");
        }
    }

    @Override
    public Cursor read(InputStream content) {
        HdfFile file = source.callLibrary("HDF5", () -> new HdfFile(source.seekablePath("HDF5")));
        return new Cursor() {
            private ByteBuffer batch = ByteBuffer.allocate(0);
            private long row;

            @Override
            public @Nullable RawRow next() {
                if (row == rows) {
                    return null;
                }
                int rowInBatch = (int) (row % batchRows);
                if (rowInBatch == 0) {
                    batch = source.callLibrary("HDF5", () -> readBatch(row, (DatasetBase) file.getDatasetByPath(path)))
                            .order(order);
                }
                double[] numbers = new double[dimension];
                Arrays.setAll(numbers, i -> type.read(batch, (rowInBatch * dimension + i) * type.bytes()));
                return new RawRow("row " + row++, null, numbers, Map.of());
            }

            @Override
            public void close() {
                file.close();
            }
        };
    }

    private ByteBuffer readBatch(long row, DatasetBase dataset) {
        checkWritten(dataset, row);
        int count = (int) Math.min(batchRows, rows - row);
        long[] offset = new long[shape.length];
        offset[0] = row;
        int[] extent = Arrays.stream(shape).mapToInt(axis -> (int) axis).toArray();
        extent[0] = shape.length == 1 ? dimension : count;
        ByteBuffer batch = dataset.getDataLayout() == DataLayout.COMPACT
                ? dataset.getDataBuffer()
                : dataset.getSliceDataBuffer(offset, extent);
        return batch.slice(batch.position(), count * dimension * type.bytes());
    }

    @Override
    public long rows() {
        return rows;
    }

    @Override
    public List<String> notes() {
        return List.of(
                "dataset " + Quoting.quote(path) + ": " + rows + " vectors of " + dimension + " values" + distanceNote);
    }
}
