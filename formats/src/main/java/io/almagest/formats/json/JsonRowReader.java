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

/** Finds the rows of JSON Lines or of a JSON array, and resumes after a bad row where that is safe. */
final class JsonRowReader implements Closeable {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            // Python writes NaN. Accepting it here lets the later error name its position in the vector.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Limits.OBJECT_BYTES)
                    .maxNestingDepth(32)
                    .build())
            .build();

    /** The token that a row's parser starts on: the start of an object, a string, or the first member of an array. */
    enum Start {
        OBJECT,
        STRING,
        ARRAY
    }

    interface Parser<T> {
        T parse(Start start, JsonTokenReader tokens, String location) throws IOException;
    }

    /** Null if the text is one document, in which a syntax error leaves no safe point to resume from. */
    private final @Nullable LineReader lines;

    private JsonTokenReader tokens;

    /** The nesting depth of the rows: 1 inside an array of rows, otherwise 0. */
    private int rowDepth;

    private JsonRowReader(@Nullable LineReader lines, JsonParser json, String origin) {
        this.lines = lines;
        this.tokens = new JsonTokenReader(json, origin, 0);
    }

    static JsonRowReader ofDocument(Reader text, String origin) throws IOException {
        return new JsonRowReader(null, JSON.createParser(text), origin);
    }

    static JsonRowReader ofLines(LineReader lines, String origin) throws IOException {
        return new JsonRowReader(lines, JSON.createParser(""), origin);
    }

    /** Parses the next row, or returns null at the end. */
    <T> @Nullable T next(Parser<T> parser) throws IOException {
        try {
            return advanceToRow() ? row(parser) : null;
        } catch (JsonProcessingException e) {
            InputException error = tokens.error("this is not JSON: "
                    + e.getOriginalMessage().replaceFirst("(?s)( \\(start marker| \\(for \\w+ starting|\\n).*", ""));
            throw lines == null ? new InputException(String.valueOf(error.getMessage())) : abandonLine(error);
        } catch (InputException error) {
            throw lines == null ? error : abandonLine(error);
        }
    }

    private InputException abandonLine(InputException error) throws IOException {
        startOn("", 0);
        return error;
    }

    private void startOn(String line, long linesBefore) throws IOException {
        tokens.json().close();
        tokens = new JsonTokenReader(JSON.createParser(line), tokens.origin(), linesBefore);
        rowDepth = 0;
    }

    private boolean advanceToRow() throws IOException {
        while (tokens.json().getParsingContext().getNestingDepth() > rowDepth
                && tokens.json().nextToken() != null) {}
        while (true) {
            JsonToken token = tokens.json().nextToken();
            if (token == JsonToken.END_ARRAY) {
                rowDepth = 0;
            } else if (token != null) {
                return true;
            } else {
                String line = lines == null ? null : lines.nextNonBlank();
                if (lines == null || line == null) {
                    return false;
                }
                startOn(line, lines.number() - 1);
            }
        }
    }

    private <T> T row(Parser<T> parser) throws IOException {
        JsonParser json = tokens.json();
        String location =
                "line " + (tokens.linesBefore() + json.currentTokenLocation().getLineNr());
        if (json.hasToken(JsonToken.START_OBJECT) || json.hasToken(JsonToken.VALUE_STRING)) {
            return parser.parse(json.hasToken(JsonToken.START_OBJECT) ? Start.OBJECT : Start.STRING, tokens, location);
        }
        tokens.expect(JsonToken.START_ARRAY, "an object, a string or an array of numbers");
        if ((json.nextToken().isStructStart() || json.hasToken(JsonToken.VALUE_STRING)) && rowDepth == 0) {
            rowDepth = 1;
            return row(parser);
        }
        return parser.parse(Start.ARRAY, tokens, location);
    }

    @Override
    public void close() throws IOException {
        tokens.json().close();
    }
}
