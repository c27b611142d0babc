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

/** Reads a JSON object of any keys as a row of a table. Keys within an object are named as in {@code place.city}. */
final class RecordRowParser {
    private static final String RECORDS =
            "each row must be an object of its own; in pandas, save it with orient='records'";

    private final JsonTokenReader values;
    private final JsonParser json;
    private final long start;
    private final Map<String, @Nullable Object> cells = new LinkedHashMap<>();

    private RecordRowParser(JsonTokenReader values) {
        this.values = values;
        this.json = values.json();
        this.start = json.currentLocation().getCharOffset();
    }

    static TypedTableFormat.TypedRow parse(JsonRowReader.Start start, JsonTokenReader values, String place)
            throws IOException {
        if (start != JsonRowReader.Start.OBJECT) {
            throw values.fault("expected an object, as the first row is");
        }
        RecordRowParser record = new RecordRowParser(values);
        record.fields("");
        if (record.cells.containsKey("columns") && record.cells.containsKey("data")) {
            throw values.fault(RECORDS);
        }
        return new TypedTableFormat.TypedRow(place, record.cells);
    }

    private void fields(String prefix) throws IOException {
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            String name = prefix + values.wellFormed(key);
            if (json.nextToken() == JsonToken.START_OBJECT) {
                fields(name.equals("payload") ? "" : name + ".");
                continue;
            }
            if (cells.put(name, cell()) != null) {
                throw values.fault("two fields are called " + Quoting.quote(name));
            }
        }
    }

    private @Nullable Object cell() throws IOException {
        if (json.currentLocation().getCharOffset() - start > JsonFormat.LONGEST_ROW
                || cells.size() > Column.MAX_COLUMNS) {
            throw values.fault("the row is over the limit of " + JsonFormat.LONGEST_ROW + " characters or "
                    + Column.MAX_COLUMNS + " fields; " + RECORDS);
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
            case START_OBJECT -> throw values.fault("a list of objects cannot be a field; " + RECORDS);
            default -> values.text("a value");
        };
    }

    private List<@Nullable Object> members() throws IOException {
        List<@Nullable Object> members = new ArrayList<>();
        while (json.nextToken() != JsonToken.END_ARRAY) {
            if (members.size() > DatumRules.MAX_DIMENSION) {
                throw values.fault("the list is over the limit of " + DatumRules.MAX_DIMENSION + " members");
            }
            members.add(cell());
        }
        return members;
    }
}
