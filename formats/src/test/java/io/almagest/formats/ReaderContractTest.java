package io.almagest.formats;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import blue.strategic.parquet.ParquetWriter;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import io.almagest.model.SpaceDefinitions;
import io.jhdf.HdfFile;
import io.jhdf.WritableHdfFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every format, holding the vectors [1, -2] and [3, 4]. */
class ReaderContractTest {
    @TempDir
    Path directory;

    static Stream<Arguments> formats() {
        return Stream.of(
                Arguments.of("csv", "1,-2\n3,4\n".getBytes(UTF_8)),
                Arguments.of("tsv", "x\ty\n1\t-2\n3\t4\n".getBytes(UTF_8)),
                Arguments.of("savetxt", "# x y\n1.0e+00 -2.0e+00\n3.0e+00  4\n".getBytes(UTF_8)),
                Arguments.of("lines", "{\"value\":{\"vector\":{\"values\":[1,-2]}}}\n\n[3,4]\n".getBytes(UTF_8)),
                Arguments.of("array", "[{\"vector\":[1,-2]},\n [3,4]]".getBytes(UTF_8)),
                Arguments.of(
                        "f4",
                        Samples.npy(
                                "<f4",
                                false,
                                "(2, 2)",
                                ByteBuffer.allocate(16)
                                        .order(LITTLE_ENDIAN)
                                        .putFloat(1)
                                        .putFloat(-2)
                                        .putFloat(3)
                                        .putFloat(4))),
                Arguments.of(
                        "i8",
                        Samples.npy(
                                ">i8",
                                false,
                                "(2, 1, 2)",
                                ByteBuffer.allocate(32)
                                        .putLong(1)
                                        .putLong(-2)
                                        .putLong(3)
                                        .putLong(4))),
                Arguments.of(
                        "f2",
                        Samples.npy(
                                ">f2", false, "(2, 2)", ByteBuffer.allocate(8).putLong(0x3c00_c000_4200_4400L))),
                Arguments.of("records", "{\"x\":1,\"y\":-2}\n{\"y\":4,\"x\":3}\n".getBytes(UTF_8)),
                Arguments.of("pretty", "{\n  \"e\": [1, -2]\n}\n{\n  \"e\": [3, 4]\n}\n".getBytes(UTF_8)),
                Arguments.of(
                        "a.fvecs",
                        ByteBuffer.allocate(24)
                                .order(LITTLE_ENDIAN)
                                .putInt(2)
                                .putFloat(1)
                                .putFloat(-2)
                                .putInt(2)
                                .putFloat(3)
                                .putFloat(4)
                                .array()),
                Arguments.of("idx", new byte[] {0, 0, 9, 2, 0, 0, 0, 2, 0, 0, 0, 2, 1, -2, 3, 4}));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("formats")
    void itReadsTheSameGzippedOrNotWhateverItsName(String name, byte[] content) throws IOException {
        for (byte[] saved : List.of(content, Samples.gzip(content))) {
            assertThat(Samples.described(new Samples(directory).file(name, saved), ReadOptions.INFERRED))
                    .containsExactly("#0 [1.0,-2.0]", "#1 [3.0,4.0]");
        }
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("formats")
    void aTruncatedFileIsRefused(String name, byte[] content) throws IOException {
        byte[] zipped = Samples.gzip(content);
        for (byte[] cut :
                List.of(Arrays.copyOf(content, content.length - 2), Arrays.copyOf(zipped, zipped.length - 3))) {
            assertThatThrownBy(() -> Samples.rows(new Samples(directory).file(name, cut), ReadOptions.INFERRED))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining(name);
        }
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("formats")
    void damageIsReadOrRefusedButNeverCrashes(String name, byte[] content) {
        assertDamageNeverCrashes(name, content, 400);
    }

    private void assertDamageNeverCrashes(String name, byte[] content, int trials) {
        Random random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < trials; trial++) {
            byte[] damaged = content.clone();
            for (int hits = 1 + random.nextInt(3); hits > 0; hits--) {
                damaged[random.nextInt(damaged.length)] =
                        random.nextBoolean() ? (byte) random.nextInt(256) : content[random.nextInt(content.length)];
            }
            try {
                Samples.rows(new Samples(directory).file(name, damaged), ReadOptions.INFERRED);
            } catch (InputException expected) {
                refused++;
            }
        }
        assertThat(refused).isPositive();
    }

    @Test
    void parquetAndHdf5AreReadAndTheirDamageIsRefusedClearly() throws IOException {
        Path parquet = directory.resolve("a.parquet");
        try (ParquetWriter<Integer> writer = ParquetWriter.writeFile(
                MessageTypeParser.parseMessageType("message m { required int32 x; optional double y; }"),
                parquet.toFile(),
                (x, row) -> {
                    row.write("x", x);
                    row.write("y", 3.0 * x - 5);
                })) {
            writer.write(1);
            writer.write(3);
        }
        Path hdf5 = directory.resolve("a.hdf5");
        try (WritableHdfFile file = HdfFile.write(hdf5)) {
            file.putDataset("train", new float[][] {{1, -2}, {3, 4}});
        }

        for (Path file : List.of(parquet, hdf5)) {
            byte[] content = Files.readAllBytes(file);
            assertThat(Samples.described(file, ReadOptions.INFERRED)).containsExactly("#0 [1.0,-2.0]", "#1 [3.0,4.0]");
            aTruncatedFileIsRefused("cut", content);
            // Fewer, since some damage has jHDF allocate a gigabyte before it refuses.
            assertDamageNeverCrashes("damaged", content, 150);
        }
    }

    @Test
    void fortranOrderIsTransposed() {
        byte[] array = Samples.npy("|u1", true, "(2, 3)", ByteBuffer.wrap(new byte[] {1, 4, 2, 5, 3, -1}));

        assertThat(Samples.described(new Samples(directory).file("f.npy", array), ReadOptions.INFERRED))
                .containsExactly("#0 [1.0,2.0,3.0]", "#1 [4.0,5.0,255.0]");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "<f4|(999999999999, 2)|promises 999999999999 vectors",
                "<f4|(1, 999999999999)|1 to 65536",
                "<U8|(1, 2)|integers or floats"
            })
    void aHeaderThatCannotBeRightIsRefusedAtOnce(String type, String shape, String cause) {
        Path file = new Samples(directory).file("a.npy", Samples.npy(type, false, shape, ByteBuffer.allocate(8)));

        assertThatThrownBy(() -> DataFile.open(file, ReadOptions.INFERRED)).hasMessageContaining(cause);
    }

    @Test
    void jsonPayloadsKeepTheirTypes() {
        Path file = new Samples(directory).file("a.jsonl", """
                {"id":1.50,"value":[1],"payload":{"big":9007199254740993,"gone":null,"list":[true,"é"],"two":2.0}}""");

        assertThat(Samples.described(file, ReadOptions.INFERRED))
                .containsExactly("1.50 [1.0] {'big':9007199254740993,'list':[true,'é'],'two':2.0}");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "[1,NaN]|line 2, position 1: NaN",
                "[1,1.79e308]|not finite as float32",
                "[1,2,3]|3 values, but the first has 2",
                "[1,\"2\"]|expected a number",
                "{\"bits\":{\"data\":\"?\"}}|not base64",
                "{\"signature\":[{\"mass\":1}]}|'mass' is not one of",
                "{\"vector\":[1,2],\"year\":1}|'year' is unknown",
                "{\"id\":\"a\"}|no \"value\"",
                "{\"value\":{\"tree\":1}}|one of \"vector\", \"text\", \"set\", \"bits\" and \"signature\"",
                "{\"id\":\"a\",\"id\":\"b\"}|Duplicate",
                "{\"id\":\"\\ud800\",\"value\":[1,2]}|surrogate",
                "{\"value\":[1,2],\"payload\":{\"n\":99999999999999999999}}|64 bits",
                "{\"value\":[1,2],\"payload\":{\"n\":{}}}|string, number, boolean or list"
            })
    void badJsonIsRefusedWithItsLine(String line, String cause) {
        Path file = new Samples(directory).file("a.jsonl", "[0,0]\n" + line + "\n");

        assertThatThrownBy(() -> Samples.rows(file, ReadOptions.INFERRED)).hasMessageContainingAll("line 2", cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"0.1,2", "0.1\n2\n", "[0.1, 2]", ",a,b\nweights,0.1,2\n"})
    void aMatrixKeepsDoublePrecision(String content) {
        assertThat(MatrixFile.read(new Samples(directory).file("m", content)))
                .isEqualTo(SpaceDefinitions.toWire(new double[][] {{0.1, 2}}));
    }
}
