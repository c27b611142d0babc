package io.almagest.cli.options;

import io.almagest.cli.input.DataFile;
import io.almagest.cli.input.ReadOptions;
import io.almagest.cluster.wire.Quoting;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that settle how a file is read, where what is inferred will not do. */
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
                    "The columns of the vector, as in x,y or 1-16 (default: the numeric ones). The rest become payload.")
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

    public DataFile open(Path path, Set<Datum.Kind> kinds) {
        return openQueries(path, kinds, false);
    }

    /** Beside a data file, the options may be meant for that alone. */
    public DataFile openQueries(Path path, Set<Datum.Kind> kinds, boolean besideData) {
        DataFile file = DataFile.open(
                path, new ReadOptions(idColumn, columns, header, encoding, delimiter(), decimalMark()), kinds);
        if (!besideData && !file.isTable() && (idColumn != null || columns != null)) {
            throw new InvalidInputException(
                    "--id-column and --columns apply to CSV and TSV, which " + path + " is not");
        }
        return file;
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
