package io.almagest.formats.table;

import io.almagest.v1.PayloadValue;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A column whose cells come with their types. */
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

    void see(@Nullable Object cell, long row) {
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
    boolean holdsListsOfWords() {
        return 2 * wordLists > numbers + vectors + others;
    }

    /** Whether its lists are mostly of 0 and 1, and too long to be sets of those. */
    boolean holdsBits() {
        return vectors > 0 && 2 * bitLists >= vectors;
    }

    /** Empty for NaN, which is how pandas says that there is no value. */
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
