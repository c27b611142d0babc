package io.almagest.cli.options;

import io.almagest.cli.where.FilterText;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --where}. */
public final class WhereOption {
    @Option(
            names = "--where",
            paramLabel = "FILTER",
            description = "Only objects whose payloads pass this, as in 'year >= 2020 and kind in (\"a\", \"b\")'.")
    @Nullable
    String text;

    private @Nullable Filter parsed;

    public Optional<Filter> filter() {
        if (parsed == null && text != null) {
            parsed = FilterText.parse(text);
        }
        return Optional.ofNullable(parsed);
    }

    /** The objects of a collection that pass. */
    public Stream<DataObject> scan(RemoteCollection collection) {
        return filter().map(collection::scan).orElseGet(collection::scan);
    }

    public long count(RemoteCollection collection) {
        return filter().map(collection::count).orElseGet(collection::count);
    }
}
