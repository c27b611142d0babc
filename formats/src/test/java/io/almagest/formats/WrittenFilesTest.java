package io.almagest.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The files that {@code src/test/python/write_samples.py} saves with NumPy, pandas, pyarrow and h5py. */
@EnabledIfSystemProperty(named = "almagest.written", matches = ".+")
class WrittenFilesTest {
    private static Path directory() {
        return Path.of(System.getProperty("almagest.written"));
    }

    private static List<Path> named(String prefix) throws IOException {
        try (Stream<Path> files = Files.list(directory())) {
            return files.filter(file -> file.getFileName().toString().startsWith(prefix))
                    .sorted()
                    .toList();
        }
    }

    static List<Path> vectors() throws IOException {
        return named("vectors");
    }

    static List<Path> objects() throws IOException {
        return named("objects");
    }

    static List<Path> counting() throws IOException {
        return named("counting");
    }

    static List<Path> refused() throws IOException {
        return named("refused-");
    }

    @ParameterizedTest
    @MethodSource("vectors")
    void anArrayReadsAsItsVectors(Path file) {
        assertThat(Samples.described(file, ReadOptions.INFERRED))
                .containsExactly("#0 [1.0,2.0,3.0]", "#1 [4.0,5.0,6.0]", "#2 [7.0,8.0,100.0]");
    }

    @ParameterizedTest
    @MethodSource("objects")
    void aTableReadsAsItsObjects(Path file) {
        assertThat(Samples.described(file, ReadOptions.INFERRED))
                .containsExactly(
                        "007 [1.0,2.0,3.0] {'name':'Zoë'}",
                        "7 [4.0,5.0,6.0] {'name':'a, b'}",
                        "9007199254740993 [7.0,8.0,100.0]");
    }

    @ParameterizedTest
    @MethodSource("counting")
    void rowsKeepTheirOrderAcrossPagesAndChunks(Path file) {
        assertThat(Samples.rows(file, ReadOptions.INFERRED))
                .hasSize(200_000)
                .allMatch(row -> IntStream.range(0, 7)
                        .allMatch(i -> row.value().getVector().getValues(i) == (float) (row.number() + i)));
    }

    @ParameterizedTest
    @MethodSource("refused")
    void whatCannotBeReadIsRefusedWithTheCauseInItsName(Path file) {
        String cause = file.getFileName().toString().replaceAll("^refused-|(-columns|-split)?\\.\\w+$", "");

        assertThatThrownBy(() -> Samples.rows(file, ReadOptions.INFERRED))
                .isInstanceOf(InputException.class)
                .satisfies(error -> assertThat(error.getMessage().replace(file.toString(), ""))
                        .contains(cause));
    }

    @Test
    void parquetsTypesAreKept() {
        assertThat(Samples.described(directory().resolve("types.parquet"), ReadOptions.INFERRED))
                .containsExactly(
                        "9007199254740993 [1.0] {'big':-9223372036854775808,'day':'2020-02-29','flag':true,'hash':'18446744073709551615',"
                                + "'place.city':'Syene','place.zip':7,'price':1.5,'score':0.1,'tags':['a','b'],'when':'2020-01-02T03:04:05.000'}",
                        "2 [2.0] {'hash':'1','tags':[]}");
    }

    @Test
    void theQueriesOfAnnBenchmarksAreItsTestSet() {
        ReadOptions queries = new ReadOptions(null, null, null, null, null, null, null, null, false, true);

        assertThat(Samples.described(directory().resolve("vectors-ann-benchmarks.hdf5"), queries))
                .startsWith("#0 [-1.0,-2.0,-3.0]");
    }
}
