package io.almagest.formats.table;

import com.google.common.base.Splitter;
import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import io.almagest.model.Quoting;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Which columns of a table are its id, its value and its payload. */
public record ColumnRoles<C extends Column>(@Nullable C id, List<C> value, List<C> payload, String valueName) {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,9})-(\\d{1,9})|(.+)\\.\\.(.+)");
    private static final int MIN_BIT_COLUMNS = 8;
    private static final Pattern VECTOR_NAME = Pattern.compile("(?i)vectors?|embeddings?|emb|values");

    public static <C extends Column> ColumnRoles<C> of(
            FileSource source, List<C> columns, boolean header, ReadOptions options, ExpectedValues expected) {
        List<C> unassigned = new ArrayList<>(columns);
        unassigned.removeIf(Column::isEmpty);

        C id = options.idColumn() != null
                ? find(source, columns, options.idColumn(), "--id-column")
                : columns.stream()
                        .filter(column -> column.heading.equalsIgnoreCase("id"))
                        .findFirst()
                        .orElse(null);
        C pandasIndex = columns.stream()
                .filter(column -> header
                        && (column.heading.equals("__index_level_0__")
                                || (column.position == 0
                                        && (column.heading.isEmpty() || column.heading.equals("Unnamed: 0")))))
                .findFirst()
                .orElse(null);
        // pandas' index is the id, unless it only counts rows: implicit row numbers keep import's overwrite guard on.
        if (pandasIndex != null && unassigned.remove(pandasIndex) && id == null && !pandasIndex.isRowNumbers()) {
            id = pandasIndex;
        }
        unassigned.remove(id);
        List<C> value = options.columns() != null
                ? select(source, columns, options.columns())
                : switch (expected.kind()) {
                    case TEXT -> inferText(source, unassigned);
                    case SET -> inferSetOrBits(source, unassigned);
                    case VECTOR, BITS, SIGNATURE -> inferVector(source, unassigned);
                };
        boolean text = switch (expected.kind()) {
            case TEXT -> true;
            case VECTOR, SET, BITS, SIGNATURE -> false;
        };
        if (text && value.size() > 1) {
            throw source.error("a text is one column, but --columns names " + value.size());
        }
        // A text stays in the payload too, since a hit shows only its id and payload.
        unassigned.removeAll(text ? Set.of() : new HashSet<>(value));

        Set<String> fields = new HashSet<>();
        for (Column column : unassigned) {
            if (!fields.add(column.field())) {
                throw source.error("two columns are called " + column + "; rename one");
            }
        }
        String valueName = switch (expected.kind()) {
            case VECTOR -> "vector";
            case TEXT, SET, BITS, SIGNATURE -> "value";
        };
        return new ColumnRoles<>(id, value, unassigned, valueName);
    }

    private static <C extends Column> List<C> inferSetOrBits(FileSource source, List<C> unassigned) {
        List<C> lists = unassigned.stream()
                .filter(column -> column.holdsTextLists() || column.vectorLength() > 0)
                .toList();
        if (lists.size() == 1) {
            return lists;
        }
        // A few numeric columns beside text columns are more likely to be labels than bits.
        long numeric = unassigned.stream().filter(Column::isNumeric).count();
        if (lists.size() > 1 || (numeric > 0 && numeric < MIN_BIT_COLUMNS && numeric < unassigned.size())) {
            throw ambiguousColumns(source, unassigned);
        }
        return numeric == 0 ? inferText(source, unassigned) : inferVector(source, unassigned);
    }

    private static InputException ambiguousColumns(FileSource source, List<? extends Column> unassigned) {
        return source.error(
                "choose what to search with --columns" + (unassigned.isEmpty() ? "" : ": " + summarise(unassigned)));
    }

    private static <C extends Column> List<C> inferText(FileSource source, List<C> unassigned) {
        List<C> textual =
                unassigned.stream().filter(column -> !column.isNumeric()).toList();
        List<C> named = textual.stream()
                .filter(column -> column.heading.equalsIgnoreCase("text"))
                .toList();
        if (named.size() != 1 && textual.size() != 1) {
            throw ambiguousColumns(source, unassigned);
        }
        return named.size() == 1 ? named : textual;
    }

    private static <C extends Column> List<C> inferVector(FileSource source, List<C> unassigned) {
        List<C> numeric = unassigned.stream().filter(Column::isNumeric).toList();
        List<C> vectorColumns =
                unassigned.stream().filter(column -> column.vectorLength() > 0).toList();
        List<C> named = vectorColumns.stream()
                .filter(column -> VECTOR_NAME.matcher(column.heading).matches())
                .toList();
        if (named.size() == 1) {
            return named;
        }
        if (vectorColumns.isEmpty() && numeric.isEmpty()) {
            throw source.error("no column holds numbers for a vector; check --delimiter, or give --columns");
        }
        if (vectorColumns.size() > 1
                || (vectorColumns.size() == 1 && vectorColumns.get(0).vectorLength() <= numeric.size())) {
            throw source.error("column " + vectorColumns.get(0)
                    + " holds lists of numbers, and other columns hold numbers too; choose the vector with --columns");
        }
        return vectorColumns.isEmpty() ? numeric : vectorColumns;
    }

    private static <C extends Column> List<C> select(FileSource source, List<C> columns, String list) {
        List<C> selected = new ArrayList<>();
        for (String item : Splitter.on(',').trimResults().split(list)) {
            Matcher range = RANGE.matcher(item);
            if (range.matches() && columns.stream().noneMatch(column -> column.heading.equals(item))) {
                int group = range.group(1) != null ? 1 : 3;
                int from = find(source, columns, range.group(group), "--columns").position;
                int to = find(source, columns, range.group(group + 1), "--columns").position;
                if (to < from) {
                    throw source.error("the range " + Quoting.quote(item) + " of --columns runs backwards");
                }
                selected.addAll(columns.subList(from, to + 1));
            } else {
                selected.add(find(source, columns, item, "--columns"));
            }
        }
        return selected;
    }

    /** Finds a column by its heading, or else by its position. */
    private static <C extends Column> C find(FileSource source, List<C> columns, String name, String option) {
        return columns.stream()
                .filter(column -> !name.isEmpty() && column.heading.equals(name))
                .findFirst()
                .or(() -> columns.stream()
                        .filter(column -> !name.isEmpty()
                                && (column.heading.equalsIgnoreCase(name) || name.equals("" + column.position)))
                        .findFirst())
                .orElseThrow(() -> source.error(option + " names " + Quoting.quote(name) + ", but the columns are "
                        + summarise(columns) + ", numbered from 0"));
    }

    private static String summarise(List<? extends Column> columns) {
        if (columns.size() > 8) {
            return columns.get(0) + " ... " + columns.get(columns.size() - 1) + " (" + columns.size() + ")";
        }
        return columns.stream().map(Column::toString).collect(Collectors.joining(", "));
    }

    /** Names one component of the vector in a message. */
    public String componentName(int component) {
        return value.size() == 1
                ? "column " + value.get(0) + ", position " + component
                : "column " + value.get(component);
    }

    @Override
    public String toString() {
        return "id: " + (id == null ? "row number" : "column " + id) + "; " + valueName + ": " + named(value)
                + (payload.isEmpty() ? "" : "; payload: " + named(payload));
    }

    private static String named(List<? extends Column> columns) {
        return (columns.size() == 1 ? "column " : "columns ") + summarise(columns);
    }
}
