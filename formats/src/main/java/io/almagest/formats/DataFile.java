package io.almagest.formats;

import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** A file of objects whose format and layout have been detected. It can be read any number of times. */
public final class DataFile {
    private final FileSource source;
    private final Format format;
    private final ExpectedValues expected;
    private final boolean skipBadRows;

    private DataFile(FileSource source, Format format, ExpectedValues expected, boolean skipBadRows) {
        this.source = source;
        this.format = format;
        this.expected = expected;
        this.skipBadRows = skipBadRows;
    }

    /** Opens a file of vectors. */
    public static DataFile open(Path file, ReadOptions options) {
        return open(file, options, Set.of(Datum.Kind.VECTOR));
    }

    /** Opens a file. The kinds of value that the distance takes decide how its lines and columns are read. */
    public static DataFile open(Path file, ReadOptions options, Set<Datum.Kind> kinds) {
        FileSource source = new FileSource(file, options.fileType());
        ExpectedValues expected = ExpectedValues.of(kinds);
        try {
            return new DataFile(
                    source, FormatDetector.detect(source, options, expected), expected, options.skipBadRows());
        } catch (IOException e) {
            throw source.readError(e);
        }
    }

    /** Whether the file has columns that options can select. */
    public boolean isTable() {
        return format.isTable();
    }

    public RowReader read() {
        return new RowReader(source, format, expected.acceptsBits(), skipBadRows);
    }

    /** The file's name in messages. */
    public String name() {
        return source.name();
    }

    /** The size on disk, in bytes. */
    public long size() {
        return source.size();
    }

    /** What was inferred about the file, as lines to show the user. */
    public List<String> notes() {
        return format.notes();
    }
}
