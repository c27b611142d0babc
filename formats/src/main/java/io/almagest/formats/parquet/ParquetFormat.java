package io.almagest.formats.parquet;

import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.table.TypedTableFormat;
import java.io.IOException;
import java.util.List;

/** Opens a Parquet file as a typed table. */
public final class ParquetFormat {
    private ParquetFormat() {}

    public static Format of(FileSource source, ReadOptions options, ExpectedValues expected) throws IOException {
        return new TypedTableFormat(source, content -> ParquetRowCursor.open(source), List.of(), options, expected);
    }
}
