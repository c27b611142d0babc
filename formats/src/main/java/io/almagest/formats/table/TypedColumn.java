package io.almagest.formats.table;

import io.almagest.v1.PayloadValue;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A column of a {@link TypedTableFormat}. */
final class TypedColumn extends Column {
    private long numbers;
    private long vectors;
    private long others;
    private int firstLength;
    private boolean rowNumbers = true;
    private boolean hugeIntegers;
    private long bitLists;
    private long wordLists;

    TypedColumn(int position, String heading) {
        super(position, heading);
    }

    void observe(@Nullable Object cell, long row) {
        if (cell == null) {
            return;
        }
        rowNumbers &= cell.equals(row);
        hugeIntegers |= cell instanceof BigInteger;
        if (cell instanceof Number) {
            numbers++;
        } else if (cell instanceof List<?> list && !list.isEmpty() && !(list.get(0) instanceof String)) {
            vectors++;
            firstLength = firstLength == 0 ? list.size() : firstLength;
            bitLists += list.size() > 2 && list.stream().allMatch(TypedColumn::isBit) ? 1 : 0;
        } else {
            others++;
            wordLists += cell instanceof List ? 1 : 0;
        }
    }

    private static boolean isBit(@Nullable Object member) {
        return member instanceof Boolean
                || (member instanceof Number number && (number.doubleValue() == 0 || number.doubleValue() == 1));
    }

    @Override
    public boolean isEmpty() {
        return numbers + vectors + others == 0;
    }

    @Override
    public boolean isNumeric() {
        return numbers >= Math.max(1, vectors + others);
    }

    @Override
    public int vectorLength() {
        return !isNumeric() && vectors >= others ? firstLength : 0;
    }

    @Override
    public boolean isRowNumbers() {
        return rowNumbers;
    }

    @Override
    boolean holdsTextLists() {
        return 2 * wordLists > numbers + vectors + others;
    }

    /** Whether most of the column's lists hold only 0 and 1, and are too long to be sets of those two members. */
    boolean holdsBits() {
        return vectors > 0 && 2 * bitLists >= vectors;
    }

    /** Converts a cell to a payload value. Empty for null and for NaN, which is pandas' missing value. */
    Optional<PayloadValue> payloadOf(@Nullable Object cell) {
        PayloadValue.Builder value = PayloadValue.newBuilder();
        if (cell == null || (cell instanceof Double number && number.isNaN())) {
            return Optional.empty();
        } else if (cell instanceof List<?> members) {
            value.getListBuilder()
                    .addAllValues(members.stream()
                            .flatMap(member -> payloadOf(member).stream())
                            .toList());
        } else if (cell instanceof Boolean flag) {
            value.setBoolean(flag);
        } else if (cell instanceof Long integer && !hugeIntegers) {
            value.setInteger(integer);
        } else if (cell instanceof Double || cell instanceof Float) {
            // A float32 that was written as 0.1 should pass the filter "= 0.1".
            double number = Double.parseDouble(cell.toString());
            return Double.isNaN(number)
                    ? Optional.empty()
                    : Optional.of(value.setNumber(number).build());
        } else {
            value.setText(cell instanceof BigDecimal decimal ? decimal.toPlainString() : cell.toString());
        }
        return Optional.of(value.build());
    }
}
