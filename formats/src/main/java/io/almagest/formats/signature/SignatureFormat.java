package io.almagest.formats.signature;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.LineReader;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.TextEncoding;
import io.almagest.formats.table.CellType;
import io.almagest.index.space.DatumRules;
import io.almagest.model.Quoting;
import io.almagest.v1.Centroid;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Signature;
import io.almagest.v1.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * NMSLIB's signature files: a header of three numbers, of which the second is the dimension; then for each signature a
 * name, and a line of coordinates and a weight for each centroid.
 */
public record SignatureFormat(FileSource source, TextEncoding encoding) implements Format {
    private static final Pattern HEADER = Pattern.compile("\\d+\\s+(\\d{1,4})\\s+\\d+");

    @Override
    public Cursor read(InputStream content) throws IOException {
        LineReader lines = new LineReader(source, encoding.decode(content));
        Matcher header = HEADER.matcher(Objects.requireNonNullElse(lines.nextNonBlank(), ""));
        if (!header.matches()) {
            throw lines.error(
                    "signatures must be JSON Lines, or in NMSLIB's format, which starts with three whole numbers");
        }
        int dimension = Integer.parseInt(header.group(1));
        return new Cursor() {
            private @Nullable String name = lines.nextNonBlank();

            @Override
            public @Nullable RawRow next() throws IOException {
                if (name == null) {
                    return null;
                }
                String location = lines.location();
                Map<String, PayloadValue> payload =
                        Map.of("name", PayloadValue.newBuilder().setText(name).build());
                Signature.Builder signature = Signature.newBuilder();
                // A single word is the next name, so blank lines may be anywhere or nowhere.
                for (name = lines.nextNonBlank(); name != null && startsCentroid(name); name = lines.nextNonBlank()) {
                    addCentroid(signature, name, dimension, lines);
                }
                return new RawRow(
                        location,
                        null,
                        new double[0],
                        Value.newBuilder().setSignature(signature).build(),
                        payload);
            }
        };
    }

    private static boolean startsCentroid(String line) {
        String[] words = line.split("\\s+", 2);
        return words.length > 1 && CellType.of(words[0]).isNumber();
    }

    private static void addCentroid(Signature.Builder signature, String line, int dimension, LineReader lines) {
        double[] numbers = NumberParser.parseList(line);
        if (numbers == null || numbers.length != dimension + 1) {
            throw lines.error("expected " + dimension + " coordinates and a weight, but found " + Quoting.quote(line));
        }
        if (signature.getCentroidsCount() == DatumRules.MAX_CENTROIDS) {
            throw lines.error("the signature is over the limit of " + DatumRules.MAX_CENTROIDS + " centroids");
        }
        Centroid.Builder centroid = signature.addCentroidsBuilder().setWeight((float) numbers[dimension]);
        Arrays.stream(numbers, 0, dimension).forEach(number -> centroid.addValues((float) number));
    }

    @Override
    public List<String> notes() {
        return Stream.concat(encoding.notes().stream(), Stream.of("id: row number; payload: 'name'"))
                .toList();
    }
}
