package io.almagest.cli.input;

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
    static final String FORMATS = "CSV, TSV, JSON Lines, NumPy .npy, IDX, plain text, FPS or NMSLIB signatures";

    private static final Pattern JSON_OBJECT = Pattern.compile("\\[?\\s*\\{\\s*\"");
    private static final Pattern DIGITS = Pattern.compile("[01]{2,}+|[01](?:[\\s,]++[01]){2,}+");

    private static final Map<String, String> FOREIGN_FORMATS = Map.of(
            "504b0304", "a ZIP archive, such as .xlsx or .npz",
            "d0cf11e0", "an old Office file",
            "50415231", "a Parquet file",
            "89484446", "an HDF5 file");

    private final Source source;
    private final Format format;
    private final Set<Datum.Kind> kinds;

    private DataFile(Source source, Format format, Set<Datum.Kind> kinds) {
        this.source = source;
        this.format = format;
        this.kinds = kinds;
    }

    /** Opens a file of vectors. */
    public static DataFile open(Path file, ReadOptions options) {
        return open(file, options, Set.of(Datum.Kind.VECTOR));
    }

    /** The kinds that the values are wanted as decide what a line of plain text is. */
    public static DataFile open(Path file, ReadOptions options, Set<Datum.Kind> kinds) {
        Source source = new Source(file);
        try {
            return new DataFile(source, detect(source, options, kinds), kinds);
        } catch (IOException e) {
            throw source.explain(e);
        }
    }

    /** Whether it has columns to choose from. */
    public boolean isTable() {
        return format instanceof DelimitedFormat;
    }

    private static Format detect(Source source, ReadOptions options, Set<Datum.Kind> kinds) throws IOException {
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
        boolean table = List.of("csv", "tsv").contains(source.extension());
        boolean numeric = kinds.contains(Datum.Kind.VECTOR);
        boolean json = numeric
                ? head.startsWith("{") || head.startsWith("[")
                : JSON_OBJECT.matcher(head).lookingAt();
        if ((json && !table) || source.extension().contains("json")) {
            return new JsonFormat(source, encoding);
        }
        if (head.startsWith("#FPS1") || source.extension().equals("fps")) {
            return new FpsFormat(source, encoding);
        }
        if (numeric || (table && kinds.contains(Datum.Kind.BITS))) {
            return new DelimitedFormat(source, encoding, options);
        }
        if (kinds.contains(Datum.Kind.SIGNATURE)) {
            return new SignatureFormat(source, encoding);
        }
        if (table) {
            throw source.fault(
                    "a table holds vectors or bits; save texts and sets as plain text, one on each line, or as JSON Lines");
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
        return new RowReader(source, format, kinds.contains(Datum.Kind.BITS));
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
