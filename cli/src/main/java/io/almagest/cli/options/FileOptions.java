package io.almagest.cli.options;

import com.google.common.base.CharMatcher;
import io.almagest.formats.DataFile;
import io.almagest.formats.input.FileTypes;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that override what is inferred about a file. */
public final class FileOptions {
    @Option(
            names = "--id-column",
            paramLabel = "COLUMN",
            description = "The column of ids, by name or from 0 (default: the one called id).")
    @Nullable
    String idColumn;

    @Option(
            names = "--columns",
            paramLabel = "LIST",
            description =
                    "The columns of the vector, as in x,y or 1-16 (default: the numeric ones), or the one of the text. The rest become payload.")
    @Nullable
    String columns;

    @Option(
            names = "--header",
            negatable = true,
            description = "Whether the first row names the columns (default: inferred).")
    @Nullable
    Boolean header;

    @Option(
            names = "--delimiter",
            paramLabel = "CHAR",
            description = "The character between columns, or tab (default: inferred).")
    @Nullable
    String delimiter;

    @Option(names = "--decimal", paramLabel = "CHAR", description = "The decimal mark, . or , (default: inferred).")
    @Nullable
    Character decimalMark;

    @Option(names = "--encoding", paramLabel = "CHARSET", description = "The text encoding (default: inferred).")
    @Nullable
    Charset encoding;

    @Option(
            names = "--dataset",
            paramLabel = "NAME",
            description = "In an HDF5 file (default: train, or test for queries, or the only one).")
    @Nullable
    String dataset;

    @Option(
            names = "--file-type",
            paramLabel = "TYPE",
            description =
                    "The extension to assume of standard input, or of a file without a known one, such as csv or fvecs.")
    @Nullable
    String fileType;

    @Option(names = "--skip-bad-rows", description = "Go on past rows that cannot be read or stored, and count them.")
    boolean skipBadRows;

    public DataFile open(Path path, Set<Datum.Kind> kinds) {
        return requireTableIfChosen(DataFile.open(path, options(dataset, false), kinds));
    }

    /**
     * Opens a file of queries. If there is also a data file, the dataset and column options may be meant for that file
     * alone.
     */
    public DataFile queryPermits(Path path, Set<Datum.Kind> kinds, boolean withDataFile) {
        DataFile file = DataFile.open(path, options(withDataFile ? null : dataset, true), kinds);
        return withDataFile ? file : requireTableIfChosen(file);
    }

    private ReadOptions options(@Nullable String chosenDataset, boolean queries) {
        return new ReadOptions(
                idColumn,
                columns,
                header,
                encoding,
                delimiter(),
                decimalMark(),
                chosenDataset,
                fileType(),
                skipBadRows,
                queries);
    }

    private DataFile requireTableIfChosen(DataFile file) {
        if (!file.isTable() && (idColumn != null || columns != null)) {
            throw new InvalidInputException(
                    "--id-column and --columns apply to CSV and TSV, Parquet and JSON records, which " + file.name()
                            + " is not; for a table under another name, give --file-type csv");
        }
        return file;
    }

    private @Nullable String fileType() {
        String type = fileType == null ? null : CharMatcher.is('.').trimLeadingFrom(fileType.toLowerCase(Locale.ROOT));
        if (type != null && !FileTypes.EXTENSIONS.contains(type)) {
            throw new InvalidInputException("--file-type is " + Quoting.quote(type) + "; choose one of "
                    + String.join(", ", FileTypes.EXTENSIONS) + ". Other formats are told by their content");
        }
        return type;
    }

    private @Nullable Character delimiter() {
        if (delimiter == null) {
            return null;
        }
        if (delimiter.equals("tab") || delimiter.equals("\\t")) {
            return '\t';
        }
        if (delimiter.length() != 1) {
            throw new InvalidInputException(
                    "--delimiter is " + Quoting.quote(delimiter) + "; it must be one character, or tab");
        }
        return delimiter.charAt(0);
    }

    private @Nullable Character decimalMark() {
        if (decimalMark != null && decimalMark != '.' && decimalMark != ',') {
            throw new InvalidInputException("--decimal is " + Quoting.quote("" + decimalMark) + "; it must be . or ,");
        }
        return decimalMark;
    }
}
