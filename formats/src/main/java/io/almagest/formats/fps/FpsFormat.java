package io.almagest.formats.fps;

import com.google.common.base.Splitter;
import io.almagest.formats.input.BitStrings;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.LineReader;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.TextEncoding;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** chemfp's FPS: header lines that start with #, then a fingerprint in hexadecimal, a tab and an id on each line. */
public record FpsFormat(FileSource source, TextEncoding encoding) implements Format {
    private static final Pattern LENGTH = Pattern.compile("#num_bits\\s*=\\s*(\\d{1,9})");

    @Override
    public Cursor read(InputStream content) throws IOException {
        LineReader lines = new LineReader(source, encoding.decode(content));
        return new Cursor() {
            private int length;

            @Override
            public @Nullable RawRow next() throws IOException {
                String line = lines.nextNonBlank();
                for (; line != null && line.startsWith("#"); line = lines.nextNonBlank()) {
                    Matcher stated = LENGTH.matcher(line);
                    length = stated.matches() ? Integer.parseInt(stated.group(1)) : length;
                }
                return line == null ? null : rowOf(line, length, lines);
            }
        };
    }

    /** Fields after the id become payload. */
    private static RawRow rowOf(String line, int length, LineReader lines) {
        List<String> fields = Splitter.onPattern(line.contains("\t") ? "\t" : " +")
                .trimResults()
                .splitToList(line);
        Datum bits = BitStrings.ofHex(fields.get(0), length);
        if (bits == null) {
            throw lines.badRow(Quoting.quote(fields.get(0)) + " is not a fingerprint in hexadecimal");
        }
        Map<String, PayloadValue> payload = new HashMap<>();
        for (int i = 2; i < fields.size(); i++) {
            payload.put(
                    "column" + i,
                    PayloadValue.newBuilder().setText(fields.get(i)).build());
        }
        return new RawRow(lines.location(), fields.size() > 1 ? fields.get(1) : null, bits, payload);
    }

    @Override
    public List<String> notes() {
        return encoding.notes();
    }
}
