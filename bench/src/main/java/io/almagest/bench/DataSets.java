package io.almagest.bench;

import io.almagest.cli.input.DataFile;
import io.almagest.cli.input.ReadOptions;
import io.almagest.cli.input.Row;
import io.almagest.cli.input.RowReader;
import io.almagest.cluster.wire.Values;
import io.almagest.index.space.Datum;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Reads benchmark data into memory. */
final class DataSets {
    private DataSets() {}

    static List<Datum> values(Path file) {
        List<Datum> values = new ArrayList<>();
        try (RowReader rows = DataFile.open(file, ReadOptions.INFERRED).read()) {
            for (Row row = rows.next(); row != null; row = rows.next()) {
                values.add(Values.toDatum(row.value()));
            }
        }
        return values;
    }
}
