package io.almagest.cli.input;

import com.google.common.base.Splitter;
import io.almagest.cluster.wire.Quoting;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Which columns of a table are its id, its vector and its payload. */
record ColumnRoles(@Nullable Column id, List<Column> vector, List<Column> payload) {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,9})-(\\d{1,9})|(.+)\\.\\.(.+)");

    static ColumnRoles of(Source source, List<Column> columns, boolean header, ReadOptions options) {
        List<Column> free = new ArrayList<>(columns);
        free.removeIf(Column::isEmpty);
        Column id = options.idColumn() != null
                ? find(source, columns, options.idColumn(), "--id-column")
                : columns.stream()
                        .filter(column -> column.heading.equalsIgnoreCase("id"))
                        .findFirst()
                        .orElse(null);
        Column first = columns.get(0);
        if (header && (first.heading.isEmpty() || first.heading.equals("Unnamed: 0")) && free.remove(first)) {
            // pandas' index. Left as row numbers, its default keeps the guard against overwriting.
            if (id == null && !first.isRowNumbers()) {
                id = first;
            }
        }
        free.remove(id);
        List<Column> vector =
                options.columns() != null ? select(source, columns, options.columns()) : infer(source, free);
        free.removeAll(new HashSet<>(vector));
        Set<String> fields = new HashSet<>();
        for (Column column : free) {
            if (!fields.add(column.field())) {
                throw source.fault("two columns are called " + column + "; rename one");
            }
        }
        return new ColumnRoles(id, vector, free);
    }

    private static List<Column> infer(Source source, List<Column> free) {
        List<Column> numeric = free.stream().filter(Column::isNumeric).toList();
        List<Column> listed =
                free.stream().filter(column -> column.vectorLength() > 0).toList();
        if (listed.isEmpty() && numeric.isEmpty()) {
            throw source.fault("no column holds numbers for a vector; check --delimiter, or give --columns");
        }
        if (listed.size() > 1 || (listed.size() == 1 && listed.get(0).vectorLength() <= numeric.size())) {
            throw source.fault("column " + listed.get(0)
                    + " holds lists of numbers, and other columns hold numbers too; choose the vector with --columns");
        }
        return listed.isEmpty() ? numeric : listed;
    }

    private static List<Column> select(Source source, List<Column> columns, String list) {
        List<Column> selected = new ArrayList<>();
        for (String item : Splitter.on(',').trimResults().split(list)) {
            Matcher range = RANGE.matcher(item);
            if (range.matches() && columns.stream().noneMatch(column -> column.heading.equals(item))) {
                int group = range.group(1) != null ? 1 : 3;
                int from = find(source, columns, range.group(group), "--columns").position;
                int to = find(source, columns, range.group(group + 1), "--columns").position;
                if (to < from) {
                    throw source.fault("the range " + Quoting.quote(item) + " of --columns runs backwards");
                }
                selected.addAll(columns.subList(from, to + 1));
            } else {
                selected.add(find(source, columns, item, "--columns"));
            }
        }
        return selected;
    }

    /** By heading, or else by position. */
    private static Column find(Source source, List<Column> columns, String name, String option) {
        return columns.stream()
                .filter(column -> !name.isEmpty() && column.heading.equals(name))
                .findFirst()
                .or(() -> columns.stream()
                        .filter(column -> !name.isEmpty()
                                && (column.heading.equalsIgnoreCase(name) || name.equals("" + column.position)))
                        .findFirst())
                .orElseThrow(() -> source.fault(option + " names " + Quoting.quote(name) + ", but the columns are "
                        + summarise(columns) + ", numbered from 0"));
    }

    private static String summarise(List<Column> columns) {
        if (columns.size() > 8) {
            return columns.get(0) + " ... " + columns.get(columns.size() - 1) + " (" + columns.size() + ")";
        }
        return columns.stream().map(Column::toString).collect(Collectors.joining(", "));
    }

    @Override
    public String toString() {
        return "id: " + (id == null ? "row number" : "column " + id) + "; vector: " + named(vector)
                + (payload.isEmpty() ? "" : "; payload: " + named(payload));
    }

    private static String named(List<Column> columns) {
        return (columns.size() == 1 ? "column " : "columns ") + summarise(columns);
    }
}
