package io.almagest.formats.table;

import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.MemberSets;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table with typed cells, as in Parquet and JSON records. The constructor scans every row to infer the columns. */
public final class TypedTableFormat implements Format {
    /** A cell is a String, Boolean, Long, BigInteger, Float, Double, BigDecimal, null, or a List of those. */
    public record TypedRow(String location, Map<String, @Nullable Object> byColumn) {}

    public interface RowCursor extends Closeable {
        /** Returns the next row, or null at the end. */
        @Nullable
        TypedRow next() throws IOException;

        @Override
        default void close() throws IOException {}
    }

    public interface Opener {
        RowCursor open(InputStream content) throws IOException;
    }

    private final FileSource source;
    private final Opener opener;
    private final List<String> notes;
    private final ExpectedValues expected;
    private final ColumnRoles<TypedColumn> roles;
    private long rowCount;

    public TypedTableFormat(
            FileSource source, Opener opener, List<String> notes, ReadOptions options, ExpectedValues expected)
            throws IOException {
        this.source = source;
        this.opener = opener;
        this.notes = notes;
        this.expected = expected;
        List<TypedColumn> columns = scanColumns(options.skipBadRows());
        if (columns.isEmpty()) {
            throw source.error("it holds no objects");
        }
        this.roles = ColumnRoles.of(source, columns, true, options, expected);
    }

    private List<TypedColumn> scanColumns(boolean skipBadRows) throws IOException {
        Map<String, TypedColumn> columns = new LinkedHashMap<>();
        try (InputStream content = source.open().content();
                RowCursor rows = opener.open(content)) {
            for (; ; rowCount++) {
                try {
                    TypedRow row = rows.next();
                    if (row == null) {
                        return List.copyOf(columns.values());
                    }
                    row.byColumn()
                            .forEach((name, cell) -> columns.computeIfAbsent(
                                            name, unused -> new TypedColumn(columns.size(), name))
                                    .observe(cell, rowCount));
                } catch (InputException error) {
                    error.throwUnlessSkipped(skipBadRows);
                }
                if (columns.size() > Column.MAX_COLUMNS) {
                    throw source.error("it is over the limit of " + Column.MAX_COLUMNS + " columns");
                }
            }
        }
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        RowCursor rows = opener.open(content);
        return new Cursor() {
            @Override
            public @Nullable RawRow next() throws IOException {
                TypedRow row = rows.next();
                return row == null ? null : valueOf(row).withMetadata(row.location(), idOf(row), payloadOf(row));
            }

            @Override
            public void close() throws IOException {
                rows.close();
            }
        };
    }

    private @Nullable String idOf(TypedRow row) {
        TypedColumn column = roles.id();
        if (column == null) {
            return null;
        }
        Object id = required(row, column);
        if (!isTextOrInteger(id)) {
            throw error(row, column, id, "a text or an integer, as an id must be; choose another with --id-column");
        }
        return id.toString();
    }

    private static boolean isTextOrInteger(@Nullable Object cell) {
        return cell instanceof String || cell instanceof Long || cell instanceof BigInteger;
    }

    private Map<String, PayloadValue> payloadOf(TypedRow row) {
        Map<String, PayloadValue> payload = new HashMap<>();
        roles.payload()
                .forEach(column -> column.payloadOf(row.byColumn().get(column.heading))
                        .ifPresent(value -> payload.put(column.field(), value)));
        return payload;
    }

    private RawRow valueOf(TypedRow row) {
        TypedColumn first = roles.value().get(0);
        return switch (expected.kind()) {
            case TEXT -> new RawRow("", null, textOf(row, first), Map.of());
            case SET ->
                hasColumnPerComponent() || first.holdsBits()
                        ? new RawRow("", null, numbersOf(row), Map.of())
                        : new RawRow("", null, membersOf(row, first), Map.of());
            case VECTOR, BITS, SIGNATURE -> new RawRow("", null, numbersOf(row), Map.of());
        };
    }

    private boolean hasColumnPerComponent() {
        return roles.value().size() > 1 || roles.value().get(0).isNumeric();
    }

    private Datum textOf(TypedRow row, Column column) {
        Object cell = required(row, column);
        if (!isTextOrInteger(cell)) {
            throw error(row, column, cell, "a text");
        }
        return new Datum.Text(cell.toString());
    }

    private double[] numbersOf(TypedRow row) {
        if (hasColumnPerComponent()) {
            return roles.value().stream()
                    .mapToDouble(column -> numberOf(required(row, column), row, column))
                    .toArray();
        }
        Column column = roles.value().get(0);
        Object cell = required(row, column);
        if (cell instanceof List<?> members) {
            return members.stream()
                    .mapToDouble(member -> numberOf(member, row, column))
                    .toArray();
        }
        double[] listed = cell instanceof String text ? NumberParser.parseList(text) : null;
        if (listed == null) {
            throw error(row, column, cell, "a list of numbers");
        }
        return listed;
    }

    private Datum membersOf(TypedRow row, Column column) {
        Object cell = required(row, column);
        if (cell instanceof String words) {
            return MemberSets.parse(words);
        }
        if (cell instanceof List<?> members && members.stream().allMatch(TypedTableFormat::isTextOrInteger)) {
            return new Datum.Members(members.stream().map(String::valueOf).toList());
        }
        throw error(row, column, cell, "a list of texts or integers");
    }

    private double numberOf(@Nullable Object cell, TypedRow row, Column column) {
        if (cell instanceof Number number) {
            return number.doubleValue();
        }
        if (cell instanceof Boolean flag) {
            return flag ? 1 : 0;
        }
        throw error(row, column, cell, "a number; correct it, or choose the vector's columns with --columns");
    }

    private Object required(TypedRow row, Column column) {
        Object cell = row.byColumn().get(column.heading);
        if (cell == null) {
            throw source.badRow(row.location() + ", column " + column, "the cell is empty");
        }
        return cell;
    }

    private InputException error(TypedRow row, Column column, @Nullable Object cell, String wanted) {
        return source.badRow(
                row.location() + ", column " + column, Quoting.quote(String.valueOf(cell)) + " is not " + wanted);
    }

    @Override
    public boolean isTable() {
        return true;
    }

    @Override
    public long rows() {
        return rowCount;
    }

    @Override
    public String componentName(int component) {
        return roles.componentName(component);
    }

    @Override
    public List<String> notes() {
        return Stream.concat(notes.stream(), Stream.of(roles.toString())).toList();
    }
}
