package io.almagest.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.almagest.v1.FieldEquals;
import io.almagest.v1.FieldRange;
import io.almagest.v1.Filter;
import io.almagest.v1.PayloadList;
import io.almagest.v1.PayloadValue;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Filters on terms agree with comparing the values themselves. */
class ConditionsTest {
    private static final List<PayloadValue> NUMBERS = Stream.concat(
                    LongStream.of(
                                    0,
                                    1,
                                    1L << 53,
                                    (1L << 53) + 1,
                                    (1L << 53) + 2,
                                    Long.MAX_VALUE - 1024,
                                    Long.MAX_VALUE - 1,
                                    Long.MAX_VALUE)
                            .flatMap(n -> LongStream.of(n, -n, -n - 1))
                            .mapToObj(
                                    n -> PayloadValue.newBuilder().setInteger(n).build()),
                    DoubleStream.of(
                                    0,
                                    Double.MIN_VALUE,
                                    0.5,
                                    1,
                                    0x1p53,
                                    0x1p53 + 2,
                                    0x1p63,
                                    Math.nextDown(0x1p63),
                                    Double.MAX_VALUE)
                            .flatMap(x -> DoubleStream.of(x, -x))
                            .mapToObj(
                                    x -> PayloadValue.newBuilder().setNumber(x).build()))
            .toList();

    private static final List<PayloadValue> TEXTS = Stream.of(
                    "",
                    "\0",
                    "a",
                    "a\0",
                    "ab",
                    "é",
                    "\uFFFD",
                    "😀",
                    "x".repeat(63),
                    "x".repeat(64),
                    "x".repeat(65),
                    "x".repeat(64) + "\0",
                    "x".repeat(900) + "a",
                    "x".repeat(900) + "b")
            .map(ConditionsTest::text)
            .toList();

    private static PayloadValue text(String text) {
        return PayloadValue.newBuilder().setText(text).build();
    }

    private static BigDecimal exactly(PayloadValue value) {
        return value.hasInteger() ? BigDecimal.valueOf(value.getInteger()) : new BigDecimal(value.getNumber());
    }

    private static boolean passes(Filter.Builder filter, String field, PayloadValue value) {
        return Conditions.of(filter.build()).matches("a", PayloadTerms.of(Map.of(field, value)));
    }

    private static Filter.Builder equalTo(PayloadValue value) {
        return Filter.newBuilder()
                .setEquals(FieldEquals.newBuilder().setField("f").setValue(value));
    }

    private static Filter.Builder range(FieldRange.Builder limits) {
        return Filter.newBuilder().setRange(limits.setField("f"));
    }

    private static void assertOrdered(List<PayloadValue> values, Comparator<PayloadValue> order) {
        for (PayloadValue value : values) {
            for (PayloadValue limit : values) {
                int sign = order.compare(value, limit);
                assertThat(passes(equalTo(limit), "f", value))
                        .as("%s = %s", value, limit)
                        .isEqualTo(sign == 0);
                if (limit.getTextBytes().size() <= PayloadTerms.WHOLE_TEXT_BYTES) {
                    assertThat(Stream.of(
                                            FieldRange.newBuilder().setLt(limit),
                                            FieldRange.newBuilder().setLte(limit),
                                            FieldRange.newBuilder().setGte(limit),
                                            FieldRange.newBuilder().setGt(limit))
                                    .map(limits -> passes(range(limits), "f", value)))
                            .as("%s against %s", value, limit)
                            .containsExactly(sign < 0, sign <= 0, sign >= 0, sign > 0);
                }
            }
        }
    }

    @Test
    void integersAndNumbersCompareByTheirExactValues() {
        assertOrdered(NUMBERS, Comparator.comparing(ConditionsTest::exactly));
    }

    @Test
    void textsCompareAsUtf8HoweverLong() {
        assertOrdered(
                TEXTS,
                Comparator.comparing(PayloadValue::getTextBytes, ByteString.unsignedLexicographicalComparator()));
    }

    @Test
    void otherTypesAndOtherFieldsPassNoComparison() {
        assertThat(TEXTS).noneMatch(text -> passes(range(FieldRange.newBuilder().setGte(NUMBERS.get(0))), "f", text));
        assertThat(NUMBERS)
                .noneMatch(number -> passes(range(FieldRange.newBuilder().setLte(text("z"))), "f", number));
        assertThat(List.of("", "ft", "g"))
                .noneMatch(field -> passes(Filter.newBuilder().setExists("f"), field, text("t")));
    }

    @Test
    void aListPassesIfAMemberDoesAndAnEmptyOneExists() {
        PayloadValue empty = PayloadValue.newBuilder()
                .setList(PayloadList.getDefaultInstance())
                .build();
        PayloadValue nested = PayloadValue.newBuilder()
                .setList(PayloadList.newBuilder()
                        .addValues(text("a"))
                        .addValues(PayloadValue.newBuilder()
                                .setList(PayloadList.newBuilder().addValues(text("z")))))
                .build();

        assertThat(passes(equalTo(text("z")), "f", nested)).isTrue();
        assertThat(passes(range(FieldRange.newBuilder().setGt(text("a")).setLt(text("z"))), "f", nested))
                .isFalse();
        assertThat(passes(Filter.newBuilder().setExists("f"), "f", empty)).isTrue();
    }
}
