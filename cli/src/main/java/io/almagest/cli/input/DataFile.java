package io.almagest.cli.input;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** A file of objects whose format and layout are known. It can be read any number of times. */
public final class DataFile {
    static final String FORMATS = "CSV, TSV, JSON Lines, NumPy .npy or IDX, gzipped or not";

    private static final Map<String, String> FOREIGN_FORMATS = Map.of(
            "504b0304", "a ZIP archive, such as .xlsx or .npz",
            "d0cf11e0", "an old Office file",
            "50415231", "a Parquet file",
            "89484446", "an HDF5 file");

    private final Source source;
    private final Format format;

    private DataFile(Source source, Format format) {
        this.source = source;
        this.format = format;
    }

    public static DataFile open(Path file, ReadOptions options) {
        Source source = new Source(file);
        try {
            Format format = detect(source, options);
            if (!(format instanceof DelimitedFormat) && (options.idColumn() != null || options.columns() != null)) {
                throw source.fault("--id-column and --columns apply to CSV and TSV, which this is not");
            }
            return new DataFile(source, format);
        } catch (IOException e) {
            throw source.explain(e);
        }
    }

    private static Format detect(Source source, ReadOptions options) throws IOException {
        byte[] magic = Arrays.copyOf(source.head(6), 6);
        String foreign = FOREIGN_FORMATS.get(HexFormat.of().formatHex(magic, 0, 4));
        if (foreign != null) {
            throw source.fault("it is " + foreign + "; save it as " + FORMATS);
        }
        if (NpyHeader.matches(magic)) {
            return NpyHeader.read(source);
        }
        if (IdxHeader.matches(magic)) {
            return IdxHeader.read(source);
        }
        TextEncoding encoding = TextEncoding.of(source, options.encoding());
        String head = encoding.head(source, 1 << 16).stripLeading();
        if (head.isEmpty()) {
            throw source.fault("it is empty");
        }
        boolean json = (head.startsWith("{") || head.startsWith("["))
                && !source.extension().endsWith("sv");
        return json || source.extension().contains("json")
                ? new JsonFormat(source, encoding)
                : new DelimitedFormat(source, encoding, options);
    }

    public RowReader read() {
        return new RowReader(source, format);
    }

    /** Its bytes on disk. */
    public long size() {
        return source.size;
    }

    /** What was inferred, a line each. */
    public List<String> notes() {
        return format.notes();
    }
}
