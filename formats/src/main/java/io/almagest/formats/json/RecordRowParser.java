package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.almagest.formats.table.Column;
import io.almagest.formats.table.TypedTableFormat;
import io.almagest.index.space.DatumRules;
import io.almagest.model.Quoting;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Parses a JSON object with any keys as a row of a table. Nested keys are flattened, as in {@code place.city}. */
final class RecordRowParser {
    private static final String RECORDS_ADVICE =
            "each row must be an object of its own; in pandas, save it with orient='records'";

    private final JsonTokenReader tokens;
    private final JsonParser json;
    private final long start;
    private final Map<String, @Nullable Object> cells = new LinkedHashMap<>();

    private RecordRowParser(JsonTokenReader tokens) {
        this.tokens = tokens;
        this.json = tokens.json();
        this.start = json.currentLocation().getCharOffset();
    }

    static TypedTableFormat.TypedRow parse(JsonRowReader.Start start, JsonTokenReader tokens, String location)
            throws IOException {
        if (start != JsonRowReader.Start.OBJECT) {
            throw tokens.error("expected an object, as the first row is");
        }
        RecordRowParser record = new RecordRowParser(tokens);
        record.fields("");
        if (record.cells.containsKey("columns") && record.cells.containsKey("data")) {
            throw tokens.error(RECORDS_ADVICE);
        }
        return new TypedTableFormat.TypedRow(location, record.cells);
    }

    private void fields(String prefix) throws IOException {
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            String name = prefix + tokens.wellFormed(key);
            if (json.nextToken() == JsonToken.START_OBJECT) {
                fields(name.equals("payload") ? "" : name + ".");
                continue;
            }
            if (cells.put(name, cell()) != null) {
                throw tokens.error("two fields are called " + Quoting.quote(name));
            }
        }
    }

    private @Nullable Object cell() throws IOException {
        if (json.currentLocation().getCharOffset() - start > JsonFormat.MAX_ROW_CHARS
                || cells.size() > Column.MAX_COLUMNS) {
            throw tokens.error("the row is over the limit of " + JsonFormat.MAX_ROW_CHARS + " characters or "
                    + Column.MAX_COLUMNS + " fields; " + RECORDS_ADVICE);
        }
        return switch (json.currentToken()) {
            case VALUE_NULL -> null;
            case VALUE_TRUE, VALUE_FALSE -> json.getBooleanValue();
            case VALUE_NUMBER_FLOAT -> json.getDoubleValue();
            case VALUE_NUMBER_INT ->
                json.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                        ? (Object) json.getBigIntegerValue()
                        : (Object) json.getLongValue();
            case START_ARRAY -> members();
            case START_OBJECT -> throw tokens.error("a list of objects cannot be a field; " + RECORDS_ADVICE);
            default -> tokens.text("a value");
        };
    }

    private List<@Nullable Object> members() throws IOException {
        List<@Nullable Object> members = new ArrayList<>();
        while (json.nextToken() != JsonToken.END_ARRAY) {
            if (members.size() > DatumRules.MAX_DIMENSION) {
                throw tokens.error("the list is over the limit of " + DatumRules.MAX_DIMENSION + " members");
            }
            members.add(cell());
        }
        return members;
    }
}
