package io.almagest.formats.parquet;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.table.TypedTableFormat;
import io.almagest.model.Quoting;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnReadStore;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.DummyRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.io.LocalInputFile;
import org.jspecify.annotations.Nullable;

/** The rows of a Parquet file, with a cell for each leaf of its schema. One row group is in memory at a time. */
final class ParquetRowCursor implements TypedTableFormat.RowCursor {
    private final FileSource source;
    private final ParquetFileReader file;
    private final FileMetaData metadata;
    private final List<ParquetColumn> columns;
    private final List<ColumnReader> readers = new ArrayList<>();
    private long row;
    private long groupEnd;

    static ParquetRowCursor open(FileSource source) {
        return source.callLibrary("Parquet", () -> {
            ParquetFileReader file = ParquetFileReader.open(
                    new LocalInputFile(source.seekablePath("Parquet")),
                    ParquetReadOptions.builder(new PlainParquetConfiguration())
                            .withCodecFactory(new ParquetCodecs(source))
                            .usePageChecksumVerification()
                            .build());
            try {
                return new ParquetRowCursor(source, file);
            } catch (RuntimeException | Error e) {
                file.close();
                throw e;
            }
        });
    }

    private ParquetRowCursor(FileSource source, ParquetFileReader file) {
        this.source = source;
        this.file = file;
        this.metadata = file.getFileMetaData();
        this.columns = metadata.getSchema().getColumns().stream()
                .map(leaf -> ParquetColumn.of(leaf, metadata.getSchema()))
                .toList();
        if (columns.isEmpty()
                || columns.stream().map(ParquetColumn::name).distinct().count() < columns.size()) {
            throw source.error("it has no columns, or two of one name");
        }
        for (BlockMetaData group : file.getRowGroups()) {
            if (group.getCompressedSize() > source.size()) {
                throw source.error(
                        "it promises a row group of " + group.getCompressedSize() + " bytes; it may be truncated");
            }
            if (group.getCompressedSize() > Runtime.getRuntime().maxMemory() / 2) {
                throw source.error(
                        "a row group of " + (group.getCompressedSize() >> 20)
                                + " MiB needs twice that of heap; raise it, as in JAVA_OPTS=-Xmx8g, or save the file with a smaller row_group_size");
            }
        }
    }

    @Override
    public TypedTableFormat.@Nullable TypedRow next() {
        return source.callLibrary(
                        "Parquet",
                        () -> row < groupEnd || nextGroup()
                                ? Optional.of(read())
                                : Optional.<TypedTableFormat.TypedRow>empty())
                .orElse(null);
    }

    private boolean nextGroup() throws IOException {
        readers.clear();
        PageReadStore pages = file.readNextRowGroup();
        if (pages == null) {
            return false;
        }
        ColumnReadStore store = new ColumnReadStoreImpl(
                pages,
                new DummyRecordConverter(metadata.getSchema()).getRootConverter(),
                metadata.getSchema(),
                metadata.getCreatedBy());
        for (ParquetColumn column : columns) {
            if (pages.getPageReader(column.leaf()).getTotalValueCount() < pages.getRowCount()) {
                throw source.error("it promises more rows than its column " + Quoting.quote(column.name()) + " holds");
            }
            readers.add(store.getColumnReader(column.leaf()));
        }
        groupEnd = row + pages.getRowCount();
        return true;
    }

    private TypedTableFormat.TypedRow read() {
        Map<String, @Nullable Object> cells = new LinkedHashMap<>();
        for (int i = 0; i < columns.size(); i++) {
            cells.put(columns.get(i).name(), columns.get(i).read(readers.get(i)));
        }
        return new TypedTableFormat.TypedRow("row " + row++, cells);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
