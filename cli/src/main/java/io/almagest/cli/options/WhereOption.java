package io.almagest.cli.options;

import io.almagest.cli.output.Terminal;
import io.almagest.cli.where.KnownFields;
import io.almagest.cli.where.UnknownField;
import io.almagest.client.RemoteCollection;
import io.almagest.model.filter.FilterParser;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --where}. */
public final class WhereOption {
    @Option(
            names = "--where",
            paramLabel = "FILTER",
            description =
                    "Only objects that pass this, as in 'year >= 2020 and kind in (\"a\", \"b\")'. A name is a payload field, and @id is the object's own id.")
    @Nullable
    String text;

    private @Nullable Filter parsed;

    public Optional<Filter> filter() {
        if (parsed == null && text != null) {
            parsed = FilterParser.parse(text);
        }
        return Optional.ofNullable(parsed);
    }

    /** The fields that the filter tests and no object has. */
    public List<UnknownField> unknownFields(Supplier<KnownFields> fields) {
        return text == null ? List.of() : UnknownField.in(text, fields);
    }

    public void warnOfUnknownFields(Supplier<KnownFields> fields, Terminal terminal) {
        unknownFields(fields).forEach(field -> terminal.warn(field.message()));
    }

    /** Streams the objects of a collection that pass the filter. */
    public Stream<DataObject> scan(RemoteCollection collection) {
        return filter().map(collection::scan).orElseGet(collection::scan);
    }

    public long count(RemoteCollection collection) {
        return filter().map(collection::count).orElseGet(collection::count);
    }
}
