package io.almagest.formats;

import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** A file of objects whose format and layout are known. It can be read any number of times. */
public final class DataFile {
    static final String FORMATS =
            "CSV, TSV, JSON, Parquet, HDF5, NumPy .npy, .fvecs, .bvecs, IDX, plain text, FPS or NMSLIB signatures";

    /** The extensions that say something. Other formats are told by their content. */
    public static final List<String> TYPES =
            List.of("csv", "tsv", "json", "jsonl", "txt", "fps", "fvecs", "bvecs", "ivecs");

    private static final Pattern JSON_OBJECT = Pattern.compile("\\[?\\s*\\{\\s*\"");
    private static final Pattern DIGITS = Pattern.compile("[01]{2,}+|[01](?:[\\s,]++[01]){2,}+");

    private static final Map<String, String> FOREIGN_FORMATS =
            Map.of("504b0304", "a ZIP archive, such as .xlsx or .npz", "d0cf11e0", "an old Office file");

    private final Source source;
    private final Format format;
    private final Set<Datum.Kind> kinds;
    private final boolean skipBadRows;

    private DataFile(Source source, Format format, Set<Datum.Kind> kinds, boolean skipBadRows) {
        this.source = source;
        this.format = format;
        this.kinds = kinds;
        this.skipBadRows = skipBadRows;
    }

    /** Opens a file of vectors. */
    public static DataFile open(Path file, ReadOptions options) {
        return open(file, options, Set.of(Datum.Kind.VECTOR));
    }

    /** The kinds that the values are wanted as decide what a line of plain text is. */
    public static DataFile open(Path file, ReadOptions options, Set<Datum.Kind> kinds) {
        Source source = new Source(file, options.fileType());
        try {
            return new DataFile(source, detect(source, options, kinds), kinds, options.skipBadRows());
        } catch (IOException e) {
            throw source.explain(e);
        }
    }

    /** Whether it has columns to choose from. */
    public boolean isTable() {
        return format.isTable();
    }

    private static Format detect(Source source, ReadOptions options, Set<Datum.Kind> kinds) throws IOException {
        byte[] magic = Arrays.copyOf(source.head(6), 6);
        String start = HexFormat.of().formatHex(magic, 0, 4);
        // After its magic, Parquet has a page's header, and never a printable character.
        if ((start.equals("50415231") && magic[4] == 0x15) || source.extension().equals("parquet")) {
            return new TypedTable(source, content -> ParquetRows.open(source), List.of(), options, kinds);
        }
        if (start.equals("89484446") || List.of("h5", "hdf5").contains(source.extension())) {
            return Hdf5Format.of(source, options);
        }
        ElementType vecs = VecsFormat.TYPES.get(source.extension());
        if (vecs != null) {
            return new VecsFormat(source, vecs);
        }
        String foreign = FOREIGN_FORMATS.get(start);
        if (foreign != null) {
            throw source.fault("it is " + foreign + "; save it as " + FORMATS);
        }
        if (NpyHeader.matches(magic)) {
            return NpyHeader.read(source);
        }
        if (IdxHeader.matches(magic)) {
            return IdxHeader.read(source);
        }
        return detectText(source, options, kinds);
    }

    private static Format detectText(Source source, ReadOptions options, Set<Datum.Kind> kinds) throws IOException {
        TextEncoding encoding = TextEncoding.of(source, options.encoding());
        String head = encoding.head(source, 1 << 16).stripLeading();
        if (head.isEmpty()) {
            throw source.fault("it is empty");
        }
        boolean table = List.of("csv", "tsv").contains(source.extension());
        boolean numeric = kinds.contains(Datum.Kind.VECTOR);
        boolean json = numeric
                ? head.startsWith("{") || head.startsWith("[")
                : JSON_OBJECT.matcher(head).lookingAt();
        if ((json && !table) || source.extension().contains("json")) {
            return JsonFormat.of(source, encoding, head, options, kinds);
        }
        if (head.startsWith("#FPS1") || source.extension().equals("fps")) {
            return new FpsFormat(source, encoding);
        }
        if (kinds.contains(Datum.Kind.SIGNATURE) && !numeric) {
            return new SignatureFormat(source, encoding);
        }
        if (numeric || table) {
            return new DelimitedFormat(source, encoding, options, kinds);
        }

        // Among sets, a line such as "10 11" is two members and not four bits.
        boolean bits = kinds.contains(Datum.Kind.BITS)
                && (kinds.size() == 1
                        || DIGITS.matcher(head.lines().findFirst().orElseThrow().strip())
                                .matches());
        return new PlainFormat(
                source,
                encoding,
                bits ? Datum.Kind.BITS : kinds.contains(Datum.Kind.SET) ? Datum.Kind.SET : Datum.Kind.TEXT);
    }

    public RowReader read() {
        return new RowReader(source, format, kinds.contains(Datum.Kind.BITS), skipBadRows);
    }

    /** What messages call it. */
    public String name() {
        return source.name;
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
