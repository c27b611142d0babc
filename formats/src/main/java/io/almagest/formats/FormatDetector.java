package io.almagest.formats;

import io.almagest.formats.array.IdxHeader;
import io.almagest.formats.array.NpyHeader;
import io.almagest.formats.array.VecsFormat;
import io.almagest.formats.csv.DelimitedFormat;
import io.almagest.formats.fps.FpsFormat;
import io.almagest.formats.hdf5.Hdf5Format;
import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.FileTypes;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.input.TextEncoding;
import io.almagest.formats.json.JsonFormat;
import io.almagest.formats.parquet.ParquetFormat;
import io.almagest.formats.signature.SignatureFormat;
import io.almagest.formats.text.PlainTextFormat;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Chooses a file's {@link Format} from its magic bytes, its extension and the kind of value that is expected. */
final class FormatDetector {
    private static final Pattern JSON_OBJECT = Pattern.compile("\\[?\\s*\\{\\s*\"");
    private static final Pattern BINARY_DIGITS = Pattern.compile("[01]{2,}+|[01](?:[\\s,]++[01]){2,}+");
    private static final Map<String, String> UNSUPPORTED_BY_MAGIC =
            Map.of("504b0304", "a ZIP archive, such as .xlsx or .npz", "d0cf11e0", "an old Office file");

    private FormatDetector() {}

    static Format detect(FileSource source, ReadOptions options, ExpectedValues expected) throws IOException {
        byte[] magic = Arrays.copyOf(source.head(6), 6);
        String start = HexFormat.of().formatHex(magic, 0, 4);
        // Parquet's magic is followed by a page header, which tells it from a text that starts with "PAR1".
        if ((start.equals("50415231") && magic[4] == 0x15) || source.extension().equals("parquet")) {
            return ParquetFormat.of(source, options, expected);
        }
        if (start.equals("89484446") || List.of("h5", "hdf5").contains(source.extension())) {
            return Hdf5Format.of(source, options);
        }
        if (VecsFormat.matches(source.extension())) {
            return new VecsFormat(source);
        }
        String unsupported = UNSUPPORTED_BY_MAGIC.get(start);
        if (unsupported != null) {
            throw source.error("it is " + unsupported + "; save it as " + FileTypes.READABLE);
        }
        if (NpyHeader.matches(magic)) {
            return NpyHeader.read(source);
        }
        if (IdxHeader.matches(magic)) {
            return IdxHeader.read(source);
        }
        return detectText(source, options, expected);
    }

    private static Format detectText(FileSource source, ReadOptions options, ExpectedValues expected)
            throws IOException {
        TextEncoding encoding = TextEncoding.of(source, options.encoding());
        String head = encoding.head(source, 1 << 16).stripLeading();
        if (head.isEmpty()) {
            throw source.error("it is empty");
        }
        boolean delimited = List.of("csv", "tsv").contains(source.extension());
        if ((looksLikeJson(head, expected) && !delimited) || source.extension().contains("json")) {
            return JsonFormat.of(source, encoding, head, options, expected);
        }
        if (head.startsWith("#FPS1") || source.extension().equals("fps")) {
            return new FpsFormat(source, encoding);
        }
        return switch (expected.kind()) {
            case VECTOR -> new DelimitedFormat(source, encoding, options, expected);
            case SIGNATURE -> new SignatureFormat(source, encoding);
            case TEXT, SET, BITS ->
                delimited
                        ? new DelimitedFormat(source, encoding, options, expected)
                        : new PlainTextFormat(source, encoding, kindOfLines(head, expected));
        };
    }

    /** A line of plain text may start with a bracket too, so only a file of vectors is JSON on that sign alone. */
    private static boolean looksLikeJson(String head, ExpectedValues expected) {
        return switch (expected.kind()) {
            case VECTOR -> head.startsWith("{") || head.startsWith("[");
            case TEXT, SET, BITS, SIGNATURE -> JSON_OBJECT.matcher(head).lookingAt();
        };
    }

    /** Where sets and bit strings are both accepted, the first line decides. "10 11" is two members, not four bits. */
    private static Datum.Kind kindOfLines(String head, ExpectedValues expected) {
        boolean bits = expected.acceptsBits()
                && BINARY_DIGITS
                        .matcher(head.lines().findFirst().orElseThrow().strip())
                        .matches();
        return bits ? Datum.Kind.BITS : expected.kind();
    }
}
