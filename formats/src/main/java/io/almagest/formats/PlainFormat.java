package io.almagest.formats;

import com.google.common.base.Splitter;
import io.almagest.index.space.Datum;
import io.almagest.model.Limits;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Plain text with an object on each line that is not blank. */
record PlainFormat(Source source, TextEncoding encoding, Datum.Kind kind) implements Format {
    /** A longer line is not repeated in the payload, which could not hold it. */
    private static final int LONGEST_SHOWN = Limits.PAYLOAD_BYTES / 4;

    @Override
    public Cursor read(InputStream content) throws IOException {
        TextLines lines = new TextLines(source, encoding.decode(content));
        return () -> {
            String line = lines.nextFilled();
            if (line == null) {
                return null;
            }
            if (kind == Datum.Kind.BITS) {
                Datum bits = BitStrings.ofDigits(line);
                if (bits == null) {
                    throw lines.badRow("the first line is a string of 0 and 1, but this one is not");
                }
                return new RawRow(lines.place(), null, bits, Map.of());
            }
            // A hit shows its id and payload, and a row number alone would tell the user nothing.
            Map<String, PayloadValue> payload = line.length() > LONGEST_SHOWN
                    ? Map.of()
                    : Map.of("text", PayloadValue.newBuilder().setText(line).build());
            return new RawRow(
                    lines.place(), null, kind == Datum.Kind.TEXT ? new Datum.Text(line) : membersOf(line), payload);
        };
    }

    static Datum membersOf(String line) {
        return new Datum.Members(
                Splitter.onPattern("[\\s,]+").omitEmptyStrings().splitToList(line));
    }

    @Override
    public List<String> notes() {
        String each = kind == Datum.Kind.SET ? "a set of the words between its spaces and commas" : kind.phrase();
        return Stream.concat(encoding.notes().stream(), Stream.of("id: row number; each line is " + each))
                .toList();
    }
}
