package io.almagest.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.client.Data;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.json.Json;
import io.almagest.formats.json.JsonOutput;
import io.almagest.index.space.Datum;
import io.almagest.v1.Value;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Texts, sets, bit strings and signatures, in each format that holds them. */
class OtherValuesTest {
    private static final Set<Datum.Kind> TEXT = Set.of(Datum.Kind.TEXT);
    private static final Set<Datum.Kind> SETS = Set.of(Datum.Kind.SET, Datum.Kind.BITS);
    private static final Set<Datum.Kind> SIGNATURE = Set.of(Datum.Kind.SIGNATURE);
    private static final Value NINE_BITS = Data.bits(BitSet.valueOf(new long[] {0b1_0000_0101}), 9);
    private static final Value TWO_CENTROIDS = Data.signature(Data.centroid(0.5f, 1, 2), Data.centroid(0, 3, 4));

    @TempDir
    Path directory;

    private List<Row> read(String name, String content, Set<Datum.Kind> kinds) {
        try (RowReader reader = DataFile.open(new Samples(directory).file(name, content), ReadOptions.INFERRED, kinds)
                .read()) {
            return Stream.generate(reader::next).takeWhile(Objects::nonNull).toList();
        }
    }

    static Stream<Arguments> files() {
        return Stream.of(
                Arguments.of("words", "\uFEFF[sic] Zoë \r\n\r\n", TEXT, Data.text("[sic] Zoë")),
                Arguments.of("a.json", "[\"a\\nb\"]", TEXT, Data.text("a\nb")),
                Arguments.of("names.csv", "Staff;;\n\nID;name;age\n7;\"Lee; Zoë\";41\n", TEXT, Data.text("Lee; Zoë")),
                Arguments.of("names.jsonl", "{\"text\":\"Zoë\",\"lang\":\"fr\"}", TEXT, Data.text("Zoë")),
                Arguments.of("tags.csv", "id,tags\na,\"x, y\"\n", SETS, Data.set("x", "y")),
                Arguments.of("tags.jsonl", "{\"tags\":[3,9]}", SETS, Data.set("3", "9")),
                Arguments.of("flags.jsonl", "{\"flags\":[true,0,1,0,0,0,0,0,1]}", SETS, NINE_BITS),
                Arguments.of("one.csv", "text\nLee; Zoë\n", TEXT, Data.text("Lee; Zoë")),
                Arguments.of("labelled.jsonl", "{\"tags\":[\"x\"],\"label\":1}", SETS, Data.set("x")),
                Arguments.of("wrapped.jsonl", "{\"id\":\"a\",\n\"text\":\"b\"}", TEXT, Data.text("b")),
                Arguments.of("tags", "10 11,y\n", SETS, Data.set("10", "11", "y")),
                Arguments.of("digits", "101000001\n", SETS, NINE_BITS),
                Arguments.of("a.csv", "id,a,b,c,d,e,f,g,h,i\nx,1,0,1,0,0,0,0,0,1\n", SETS, NINE_BITS),
                Arguments.of("prints", "#FPS1\n#num_bits=9\n0501\tCHEBI:1\n", SETS, NINE_BITS),
                Arguments.of("images", "2 2 100\n\n0001.JPEG\n1 2 0.5\n3 4 0\n\n", SIGNATURE, TWO_CENTROIDS),
                Arguments.of("short", "{\"set\":[\"x\",7]}", SETS, Data.set("x", "7")));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("files")
    void eachFormatGivesItsValue(String name, String content, Set<Datum.Kind> kinds, Value expected) {
        assertThat(read(name, content, kinds)).extracting(Row::value).containsExactly(expected);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("files")
    void whatGetPrintsReadsBackAsAFileAndAsAQuery(String name, String content, Set<Datum.Kind> kinds, Value value) {
        String line = Json.render(json -> JsonOutput.writeObject(json, Data.object("a", value)));

        assertThat(read("back", line, kinds)).extracting(Row::value).containsExactly(value);
        assertThat(QueryText.parse(value.hasText() ? value.getText() : line, kinds, 0))
                .isEqualTo(value);
    }

    @Test
    void bitsMayBeTypedInBinaryOrHexadecimal() {
        assertThat(List.of("101000001", "0501"))
                .allMatch(text ->
                        QueryText.parse(text, Set.of(Datum.Kind.BITS), 9).equals(NINE_BITS));
    }

    @Test
    void oneOddFingerprintDoesNotTurnTheOthersIntoSets() {
        String row = "{\"fp\":[1,0,1,0,0,0,0,0,1]}\n";

        assertThat(read("a.jsonl", row + row + "{\"fp\":[1,2,1]}", SETS).get(0).value())
                .isEqualTo(NINE_BITS);
    }

    @Test
    void faultsNameTheirLine() {
        assertThatThrownBy(() -> read("a.csv", "id,tags,label\na,x y,1\n", SETS))
                .hasMessageContaining("--columns");
        assertThatThrownBy(() -> read("a.csv", "text\nLee, Zoe\nKim, Bo\n", TEXT))
                .hasMessageContaining("line 2");
        assertThatThrownBy(() -> read("a.fps", "0501\ta\n05x1\tb\n", SETS)).hasMessageContaining("line 2: '05x1'");
        assertThatThrownBy(() -> read("digits", "0101\n0121\n", SETS)).hasMessageContaining("line 2");
        assertThatThrownBy(() -> read("images", "1 2 1\nname\n1 2\n", SIGNATURE))
                .hasMessageContaining("line 3: expected 2 coordinates");
        assertThatThrownBy(() -> read("names.csv", "id,first,last\n1,a,b\n", TEXT))
                .hasMessageContaining("--columns");
        assertThatThrownBy(() -> read("names.csv", "name\nZoe\n", TEXT))
                .hasMessageContaining("--header or --no-header");
    }

    @Test
    void aKindOfValueFromANewerServerIsNotWrittenAsAnEmptyVector() {
        assertThatThrownBy(() -> JsonOutput.cellOf(Value.getDefaultInstance()))
                .hasMessageContaining("upgrade the command");
    }
}
