package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.LineReader;
import io.almagest.model.Limits;
import java.io.Closeable;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Finds the rows of JSON Lines or of a JSON array, and gets past a bad one where that is safe. */
final class JsonRowReader implements Closeable {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            // Python writes NaN; taking it here lets the refusal name the position.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Limits.OBJECT_BYTES)
                    .maxNestingDepth(32)
                    .build())
            .build();

    /** Where a row's parser is called: at the start of an object, on a string, or on the first member of an array. */
    enum Start {
        OBJECT,
        STRING,
        ARRAY
    }

    interface Parser<T> {
        T parse(Start start, JsonTokenReader values, String place) throws IOException;
    }

    /** Null if the text is one document, in which a fault of syntax leaves no safe place to go on from. */
    private final @Nullable LineReader lines;

    private JsonTokenReader values;

    /** How deep the rows lie: 1 in an array of them. */
    private int rowDepth;

    private JsonRowReader(@Nullable LineReader lines, JsonParser json, String origin) {
        this.lines = lines;
        this.values = new JsonTokenReader(json, origin, 0);
    }

    static JsonRowReader ofDocument(Reader text, String origin) throws IOException {
        return new JsonRowReader(null, JSON.createParser(text), origin);
    }

    static JsonRowReader ofLines(LineReader lines, String origin) throws IOException {
        return new JsonRowReader(lines, JSON.createParser(""), origin);
    }

    /** Null at the end. */
    <T> @Nullable T next(Parser<T> parser) throws IOException {
        try {
            return reachRow() ? row(parser) : null;
        } catch (JsonProcessingException e) {
            InputException fault = values.fault("this is not JSON: "
                    + e.getOriginalMessage().replaceFirst("(?s)( \\(start marker| \\(for \\w+ starting|\\n).*", ""));
            throw lines == null ? new InputException(String.valueOf(fault.getMessage())) : abandonLine(fault);
        } catch (InputException fault) {
            throw lines == null ? fault : abandonLine(fault);
        }
    }

    private InputException abandonLine(InputException fault) throws IOException {
        startOn("", 0);
        return fault;
    }

    private void startOn(String line, long linesBefore) throws IOException {
        values.json().close();
        values = new JsonTokenReader(JSON.createParser(line), values.origin(), linesBefore);
        rowDepth = 0;
    }

    private boolean reachRow() throws IOException {
        while (values.json().getParsingContext().getNestingDepth() > rowDepth
                && values.json().nextToken() != null) {}
        while (true) {
            JsonToken token = values.json().nextToken();
            if (token == JsonToken.END_ARRAY) {
                rowDepth = 0;
            } else if (token != null) {
                return true;
            } else {
                String line = lines == null ? null : lines.nextFilled();
                if (lines == null || line == null) {
                    return false;
                }
                startOn(line, lines.number() - 1);
            }
        }
    }

    private <T> T row(Parser<T> parser) throws IOException {
        JsonParser json = values.json();
        String place =
                "line " + (values.linesBefore() + json.currentTokenLocation().getLineNr());
        if (json.hasToken(JsonToken.START_OBJECT) || json.hasToken(JsonToken.VALUE_STRING)) {
            return parser.parse(json.hasToken(JsonToken.START_OBJECT) ? Start.OBJECT : Start.STRING, values, place);
        }
        values.expect(JsonToken.START_ARRAY, "an object, a string or an array of numbers");
        if ((json.nextToken().isStructStart() || json.hasToken(JsonToken.VALUE_STRING)) && rowDepth == 0) {
            rowDepth = 1;
            return row(parser);
        }
        return parser.parse(Start.ARRAY, values, place);
    }

    @Override
    public void close() throws IOException {
        values.json().close();
    }
}
