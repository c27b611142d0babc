package io.almagest.formats;

import io.almagest.formats.input.InputException;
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
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table whose cells come with their types, as those of Parquet and of JSON records do. It surveys every row first. */
final class TypedTable implements Format {
    /** A cell is a String, Boolean, Long, BigInteger, Float, Double, BigDecimal, null, or a List of those. */
    record Cells(String place, Map<String, @Nullable Object> byColumn) {}

    interface Rows extends Closeable {
        /** Null at the end. */
        @Nullable
        Cells next() throws IOException;

        @Override
        default void close() throws IOException {}
    }

    interface Opener {
        Rows open(InputStream content) throws IOException;
    }

    private final Source source;
    private final Opener opener;
    private final List<String> notes;
    private final Set<Datum.Kind> kinds;
    private final ColumnRoles<TypedColumn> roles;
    private long rowCount;

    TypedTable(Source source, Opener opener, List<String> notes, ReadOptions options, Set<Datum.Kind> kinds)
            throws IOException {
        this.source = source;
        this.opener = opener;
        this.notes = notes;
        this.kinds = kinds;
        List<TypedColumn> columns = survey(options.skipBadRows());
        if (columns.isEmpty()) {
            throw source.fault("it holds no objects");
        }
        this.roles = ColumnRoles.of(source, columns, true, options, kinds);
    }

    private List<TypedColumn> survey(boolean skipBadRows) throws IOException {
        Map<String, TypedColumn> columns = new LinkedHashMap<>();
        try (InputStream content = source.open().content();
                Rows rows = opener.open(content)) {
            for (; ; rowCount++) {
                try {
                    Cells row = rows.next();
                    if (row == null) {
                        return List.copyOf(columns.values());
                    }
                    row.byColumn()
                            .forEach((name, cell) -> columns.computeIfAbsent(
                                            name, unused -> new TypedColumn(columns.size(), name))
                                    .see(cell, rowCount));
                } catch (InputException fault) {
                    fault.throwUnlessSkipped(skipBadRows);
                }
                if (columns.size() > Lines.MOST_COLUMNS) {
                    throw source.fault("it is over the limit of " + Lines.MOST_COLUMNS + " columns");
                }
            }
        }
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        Rows rows = opener.open(content);
        return new Cursor() {
            @Override
            public @Nullable RawRow next() throws IOException {
                Cells row = rows.next();
                return row == null ? null : valueOf(row).as(row.place(), idOf(row), payloadOf(row));
            }

            @Override
            public void close() throws IOException {
                rows.close();
            }
        };
    }

    private @Nullable String idOf(Cells row) {
        TypedColumn column = roles.id();
        if (column == null) {
            return null;
        }
        Object id = required(row, column);
        if (!isName(id)) {
            throw fault(row, column, id, "a text or an integer, as an id must be; choose another with --id-column");
        }
        return id.toString();
    }

    private static boolean isName(@Nullable Object cell) {
        return cell instanceof String || cell instanceof Long || cell instanceof BigInteger;
    }

    private Map<String, PayloadValue> payloadOf(Cells row) {
        Map<String, PayloadValue> payload = new HashMap<>();
        roles.payload()
                .forEach(column -> column.payloadOf(row.byColumn().get(column.heading))
                        .ifPresent(value -> payload.put(column.field(), value)));
        return payload;
    }

    private RawRow valueOf(Cells row) {
        TypedColumn first = roles.value().get(0);
        if (roles.value().size() > 1 || (first.isNumeric() && !kinds.contains(Datum.Kind.TEXT))) {
            return new RawRow(
                    "",
                    null,
                    roles.value().stream()
                            .mapToDouble(column -> numberOf(required(row, column), row, column))
                            .toArray(),
                    Map.of());
        }
        Object cell = required(row, first);
        if (kinds.contains(Datum.Kind.TEXT)) {
            if (!isName(cell)) {
                throw fault(row, first, cell, "a text");
            }
            return new RawRow("", null, new Datum.Text(cell.toString()), Map.of());
        }
        if (kinds.contains(Datum.Kind.SET) && !first.holdsBits()) {
            return new RawRow("", null, membersOf(cell, row, first), Map.of());
        }
        if (!(cell instanceof List<?> members)) {
            double[] listed = cell instanceof String text ? Numbers.list(text) : null;
            if (listed == null) {
                throw fault(row, first, cell, "a list of numbers");
            }
            return new RawRow("", null, listed, Map.of());
        }
        return new RawRow(
                "",
                null,
                members.stream()
                        .mapToDouble(member -> numberOf(member, row, first))
                        .toArray(),
                Map.of());
    }

    private Datum membersOf(Object cell, Cells row, Column column) {
        if (cell instanceof String words) {
            return PlainFormat.membersOf(words);
        }
        if (cell instanceof List<?> members && members.stream().allMatch(TypedTable::isName)) {
            return new Datum.Members(members.stream().map(String::valueOf).toList());
        }
        throw fault(row, column, cell, "a list of texts or integers");
    }

    private double numberOf(@Nullable Object cell, Cells row, Column column) {
        if (cell instanceof Number number) {
            return number.doubleValue();
        }
        if (cell instanceof Boolean flag) {
            return flag ? 1 : 0;
        }
        throw fault(row, column, cell, "a number; correct it, or choose the vector's columns with --columns");
    }

    private Object required(Cells row, Column column) {
        Object cell = row.byColumn().get(column.heading);
        if (cell == null) {
            throw source.badRow(row.place() + ", column " + column, "the cell is empty");
        }
        return cell;
    }

    private InputException fault(Cells row, Column column, @Nullable Object cell, String wanted) {
        return source.badRow(
                row.place() + ", column " + column, Quoting.quote(String.valueOf(cell)) + " is not " + wanted);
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
    public String nameOf(int component) {
        return roles.nameOf(component);
    }

    @Override
    public List<String> notes() {
        return Stream.concat(notes.stream(), Stream.of(roles.toString())).toList();
    }
}
