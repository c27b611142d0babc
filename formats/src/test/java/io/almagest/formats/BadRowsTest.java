package io.almagest.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A bad row stops a file with its line, or else is skipped, and the rows after it keep their numbers. */
class BadRowsTest {
    @TempDir
    Path directory;

    static Stream<Arguments> files() {
        String own = "{\"vector\":[1,2]}\n%s\n{\"vector\":[5,6]}\n";
        String records = "{\"x\":1,\"y\":2}\n%s\n{\"x\":5,\"y\":6}\n";
        return Stream.of(
                Arguments.of("a.csv", "1,2\n3,x\n5,6\n"),
                Arguments.of("a.csv", "1,2\n3\n5,6\n"),
                Arguments.of("a.csv", "1,2\n3,4,4\n5,6\n"),
                Arguments.of("a.csv", "1,2\n3,1e99\n5,6\n"),
                Arguments.of("a.jsonl", own.formatted("{\"vector\":[3,")),
                Arguments.of("a.jsonl", own.formatted("{\"value\":")),
                Arguments.of("a.jsonl", own.formatted("{\"vector\":[3,\"x\"],\"id\":\"a\"}")),
                Arguments.of("a.jsonl", own.formatted("oops")),
                Arguments.of("a.jsonl", own.formatted("[3]")),
                Arguments.of("a.jsonl", records.formatted("{\"x\":3}")),
                Arguments.of("a.jsonl", records.formatted("{\"x\":3,\"y\":\"?\"}")),
                Arguments.of("a.jsonl", records.formatted("{\"x\":3,")),
                Arguments.of("a.json", "[{\"vector\":[1,2]},\n{\"vector\":[[3],{}],\"id\":[]},\n[5,6]]"),
                Arguments.of("a.json", "[[1,2],\n[3,null],\n[5,6]]"));
    }

    @ParameterizedTest
    @MethodSource("files")
    void itIsNamedOrSkipped(String name, String content) {
        Path file = new Samples(directory).file(name, content);

        assertThatThrownBy(() -> Samples.rows(file, ReadOptions.INFERRED)).hasMessageContaining("line 2");
        assertThat(Samples.described(file, Samples.SKIPPING)).containsExactly("#0 [1.0,2.0]", "#2 [5.0,6.0]");
    }

    @Test
    void aFaultThatLeavesNoSafePlaceToGoOnIsNeverSkipped() {
        for (String content : List.of("[[1,2],\n[3 4],\n[5,6]]", "x,name\n1,\"open\n2,b\n")) {
            assertThatThrownBy(() -> Samples.rows(new Samples(directory).file("a", content), Samples.SKIPPING))
                    .isInstanceOf(InputException.class);
        }
    }

    @Test
    void aShortFirstRowDoesNotMakeAllTheOthersBad() {
        Path file = new Samples(directory).file("a.jsonl", "[1]\n[1,2]\n[3,4]\n");

        assertThatThrownBy(() -> Samples.rows(file, Samples.SKIPPING)).hasMessageContaining("give --dim");
    }

    @Test
    void aSkippedRowDecidesNeitherTypesNorTheOrderOfColumns() {
        assertThat(Samples.described(
                        new Samples(directory).file("a.csv", "x,ok\n1,true\nx,ok\n2,false\n"), Samples.SKIPPING))
                .containsExactly("#0 [1.0] {'ok':true}", "#2 [2.0] {'ok':false}");
        assertThat(Samples.described(
                        new Samples(directory).file("a.jsonl", "{\"x\":null,\"y\":2}\n{\"x\":3,\"y\":4}"),
                        Samples.SKIPPING))
                .containsExactly("#1 [3.0,4.0]");
    }

    @Test
    void allAreCountedAndTheFirstTenNamed() {
        try (RowReader reader = DataFile.open(
                        new Samples(directory).file("a.jsonl", "[1]\n" + "[null]\n".repeat(25)), Samples.SKIPPING)
                .read()) {
            assertThat(Stream.generate(reader::next).takeWhile(Objects::nonNull))
                    .hasSize(1);
            assertThat(reader.skipped()).isEqualTo(25);
            assertThat(reader.warnings()).hasSize(11).endsWith("skipped 15 more");
        }
    }
}
