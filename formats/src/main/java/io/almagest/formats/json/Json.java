package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.List;

/** Renders one line of JSON. */
public final class Json {
    private static final JsonFactory FACTORY = new JsonFactory();

    /** Writes one JSON value. */
    public interface Content {
        void writeTo(JsonGenerator json) throws IOException;
    }

    /** Writes one item of an array. */
    public interface Item<T> {
        void write(T item) throws IOException;
    }

    private Json() {}

    public static <T> void array(JsonGenerator json, String field, List<T> items, Item<T> writer) throws IOException {
        json.writeArrayFieldStart(field);
        for (T item : items) {
            writer.write(item);
        }
        json.writeEndArray();
    }

    public static String render(Content content) {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = FACTORY.createGenerator(text)) {
            content.writeTo(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }
}
