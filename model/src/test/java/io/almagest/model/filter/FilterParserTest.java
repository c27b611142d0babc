package io.almagest.model.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.client.Filters;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Filter;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FilterParserTest {
    private static final Filter A = Filters.equal("a", 1);
    private static final Filter B = Filters.exists("b");

    private static Filter ids(String... ids) {
        return Filters.ids(List.of(ids));
    }

    static Stream<Arguments> filters() {
        return Stream.of(
                Arguments.of(
                        "year >= 2020 and kind in (\"a\", \"b\")",
                        Filters.and(Filters.atLeast("year", 2020), Filters.in("kind", List.of("a", "b")))),
                Arguments.of("a=1 OR b exists AND NOT a==1", Filters.or(A, Filters.and(B, Filters.not(A)))),
                Arguments.of("(a = +1 or b exists) and b not exists", Filters.and(Filters.or(A, B), Filters.not(B))),
                Arguments.of("a != 1 or a <> 1", Filters.or(Filters.not(A), Filters.not(A))),
                Arguments.of(
                        "a not in [true, -1.5e3, 9007199254740993]",
                        Filters.not(Filters.in("a", List.of(true, -1500.0, 9007199254740993L)))),
                Arguments.of("a between .5 and 2 and b exists", Filters.and(Filters.between("a", 0.5, 2), B)),
                Arguments.of(
                        "a<1 or a<=1 or a>1",
                        Filters.or(Filters.lessThan("a", 1), Filters.atMost("a", 1), Filters.greaterThan("a", 1))),
                Arguments.of("@id = 'a' and a = 1", Filters.and(ids("a"), A)),
                Arguments.of("@ID!=007 or @id<>7", Filters.or(Filters.not(ids("007")), Filters.not(ids("7")))),
                Arguments.of("@id in (99999999999999999999, '1.0')", ids("99999999999999999999", "1.0")),
                Arguments.of("not @id not in ['a']", Filters.not(Filters.not(ids("a")))),
                Arguments.of("id = 7 or `@id` = 7", Filters.or(Filters.equal("id", 7), Filters.equal("@id", 7))),
                Arguments.of("`first name` = 'O''Hara \\' or 1'", Filters.equal("first name", "O'Hara ' or 1")),
                Arguments.of("größe.2d = \"C:\\temp\\\\\"", Filters.equal("größe.2d", "C:\\temp\\")));
    }

    @ParameterizedTest
    @MethodSource("filters")
    void itMeansWhatItSays(String text, Filter expected) {
        assertThat(FilterParser.parse(text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "~~|character 1: expected a field",
                "year >=|character 8: expected a number, true, false or a text in quotes, but the filter ends",
                "kind = a|found 'a': kind = ▶a",
                "day > 2020-01-01|text in quotes, but found '2020-01-01'",
                "a = 1 b = 2|character 7: expected and, or, or the end",
                "a = 1 && b = 2|character 7: '&' means nothing here",
                "a = 'x|character 5: this quote is never closed",
                "(a = 1|character 7",
                "a in (1 2)|character 9: expected a comma",
                "a = 99999999999999999999|does not fit 64 bits",
                "a = 1e999|finite",
                "b exists or a > true|character 13: the filter on 'a' needs a range",
                "a between 1 and 'z'|all numbers or all texts",
                "@id > 'a'|character 5: expected =, !=, in or not in, which are all that @id takes",
                "@id not exists|all that @id takes",
                "@id between 1 and 2|all that @id takes",
                "@id = 7.0|needs quotes unless it is all digits",
                "@id in (1, true)|character 12: expected an id",
                "@id = ''|the id's length in bytes is 0",
                "@type = 1|put a payload field of this name in backquotes",
                "a = '😀' x|character 9"
            })
    void aMistakeIsShownWithItsPosition(String text, String message) {
        assertThatThrownBy(() -> FilterParser.parse(text))
                .isInstanceOf(InvalidInputException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"year", "", "not", "and", "2020", "1e5", "2d", "@id", "first name", "a`b", "a\\", "\\`"})
    void aSuggestedFieldIsSpelledSoThatItParses(String field) {
        assertThat(FilterParser.parse(
                        FilterParser.replaceField("`x` = 'x' or x exists", "x", FilterLexer.spell(field))))
                .isEqualTo(Filters.or(Filters.equal(field, "x"), Filters.exists(field)));
    }

    @Test
    void depthAndSizeAreLimited() {
        assertThatThrownBy(() -> FilterParser.parse("(".repeat(100_000))).hasMessageContaining("32 levels");
        assertThatThrownBy(() -> FilterParser.parse("a = 1" + " or a = 1".repeat(2000)))
                .hasMessageContaining("1024 parts");
    }
}
