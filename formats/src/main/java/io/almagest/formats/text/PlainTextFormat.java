package io.almagest.formats.text;

import io.almagest.formats.input.BitStrings;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.LineReader;
import io.almagest.formats.input.MemberSets;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.TextEncoding;
import io.almagest.index.space.Datum;
import io.almagest.model.Limits;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Plain text with an object on each line that is not blank. */
public record PlainTextFormat(FileSource source, TextEncoding encoding, Datum.Kind kind) implements Format {
    /** A longer line is not copied to the payload, which might not hold it. */
    private static final int MAX_PAYLOAD_CHARS = Limits.PAYLOAD_BYTES / 4;

    @Override
    public Cursor read(InputStream content) throws IOException {
        LineReader lines = new LineReader(source, encoding.decode(content));
        return () -> {
            String line = lines.nextNonBlank();
            return line == null ? null : rowOf(line, lines);
        };
    }

    private RawRow rowOf(String line, LineReader lines) {
        return switch (kind) {
            case TEXT -> new RawRow(lines.location(), null, new Datum.Text(line), payloadOf(line));
            case SET -> new RawRow(lines.location(), null, MemberSets.parse(line), payloadOf(line));
            case BITS -> new RawRow(lines.location(), null, bitsOf(line, lines), Map.of());
            case VECTOR, SIGNATURE ->
                throw new IllegalStateException("a line of plain text cannot be " + kind.phrase());
        };
    }

    private static Datum bitsOf(String line, LineReader lines) {
        Datum bits = BitStrings.ofDigits(line);
        if (bits == null) {
            throw lines.badRow("the first line is a string of 0 and 1, but this one is not");
        }
        return bits;
    }

    /** Copies the line to the payload: a hit shows only its id and payload, and a row number tells the user nothing. */
    private static Map<String, PayloadValue> payloadOf(String line) {
        return line.length() > MAX_PAYLOAD_CHARS
                ? Map.of()
                : Map.of("text", PayloadValue.newBuilder().setText(line).build());
    }

    @Override
    public List<String> notes() {
        String each = switch (kind) {
            case SET -> "a set of the words between its spaces and commas";
            case TEXT, BITS, VECTOR, SIGNATURE -> kind.phrase();
        };
        return Stream.concat(encoding.notes().stream(), Stream.of("id: row number; each line is " + each))
                .toList();
    }
}
