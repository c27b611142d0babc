package io.almagest.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Delimited text as spreadsheets, pandas and R save it. */
class DelimitedFormatTest {
    private static final String CLEAN = "id,x,y,name\n007,1.5,-2,Zoë\n7,3,4,\"a, b\"\n";
    private static final List<String> ROWS = List.of("007 [1.5,-2.0] {'name':'Zoë'}", "7 [3.0,4.0] {'name':'a, b'}");

    @TempDir
    Path directory;

    private List<String> read(String content, ReadOptions options) {
        return Samples.described(new Samples(directory).file("t.csv", content), options);
    }

    static Stream<String> savedForms() {
        return Stream.of(
                CLEAN,
                CLEAN.strip(),
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                CLEAN.replace("\n", "\n\n,,,\n"),
                CLEAN.replace("\n", ",\n"),
                "Survey of 2020\n\n" + CLEAN,
                "Survey,,,\nExported,2020\n" + CLEAN,
                " ID , x , y , name \n 007 , 1.5\u00a0, −2 , Zoë \n 7 , 3 , 4 , \"a, b\" \n",
                "id;x;y;name\n007;1,5;-2;Zoë\n7;3;4;a, b\n",
                "sep=;\nid;x;y;name\n007;1.5;-2;Zoë\n7;3;4;a, b\n",
                "id\tx\ty\tname\n007\t1,5\t-2\tZoë\n7\t3\t4\ta, b\n",
                ",id,x,y,name\n0,007,1.5,-2,Zoë\n1,7,3,4,\"a, b\"\n",
                ",0,1,name\n007,1.5,-2,Zoë\n7,3,4,\"a, b\"\n",
                "\"x\",\"y\",\"name\"\n\"007\",1.5,-2,\"Zoë\"\n\"7\",3,4,\"a, b\"\n",
                "id,vector,name\n007,\"[1.5, -2]\",Zoë\n7,\"[3, 4]\",\"a, b\"\n",
                "id,vector,name\n007,[ 1.5 -2. ],Zoë\n7,[3. 4.],\"a, b\"\n");
    }

    @ParameterizedTest
    @MethodSource("savedForms")
    void everySavedFormReadsLikeTheCleanOne(String content) {
        assertThat(read(content, ReadOptions.INFERRED)).isEqualTo(ROWS);
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8, true",
        "UTF-16LE, true",
        "UTF-16BE, true",
        "UTF-16LE, false",
        "UTF-32LE, true",
        "windows-1252, false"
    })
    void soDoesEveryEncoding(Charset charset, boolean marked) {
        Path file = new Samples(directory).file("t.csv", ((marked ? "\uFEFF" : "") + CLEAN).getBytes(charset));

        assertThat(Samples.described(file, ReadOptions.INFERRED)).isEqualTo(ROWS);
    }

    @Test
    void withoutAHeaderTextColumnsAreNamedByPosition() {
        assertThat(read("T,2,8\nI,5,12\n", ReadOptions.INFERRED))
                .containsExactly("#0 [2.0,8.0] {'column0':'T'}", "#1 [5.0,12.0] {'column0':'I'}");
    }

    @Test
    void pandasDefaultsAreNotData() {
        assertThat(read(",0,1\n0,0.5,1.0\n1,2.0,3.0\n", ReadOptions.INFERRED))
                .containsExactly("#0 [0.5,1.0]", "#1 [2.0,3.0]");
        assertThat(read("0,1,2\n0.5,1.0,2.0\n", ReadOptions.INFERRED)).containsExactly("#0 [0.5,1.0,2.0]");
        assertThat(read("0,1,2\n5,1,2\n", Samples.options(null, null, false))).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"x,y", "1-2", "x..y", "X, 2"})
    void chosenColumnsAreTheVectorAndTheRestIsTypedPayload(String columns) {
        assertThat(read(
                        "key,x,y,year,zip,score\n1,1,2,2020,00501,1\n2,3,4,,10001,0.5\n",
                        Samples.options("key", columns, null)))
                .containsExactly(
                        "1 [1.0,2.0] {'score':1.0,'year':2020,'zip':'00501'}",
                        "2 [3.0,4.0] {'score':0.5,'zip':'10001'}");
    }

    @Test
    void payloadIsTypedAsAFilterWouldExpect() {
        ReadOptions options = Samples.options(null, "x", null);
        String table = "x;age;ok;price;size\n1;41;True;0,5;7\n2;NA;FALSE;NaN;about 8\n3;NaN;;2;9\n";

        assertThat(read(table, options))
                .containsExactly(
                        "#0 [1.0] {'age':41,'ok':true,'price':0.5,'size':'7'}",
                        "#1 [2.0] {'ok':false,'size':'about 8'}",
                        "#2 [3.0] {'price':2.0,'size':'9'}");
        assertThat(DataFile.open(directory.resolve("t.csv"), options).notes())
                .filteredOn(note -> note.contains("stored as text"))
                .singleElement()
                .asString()
                .contains("'size'");
    }

    static Stream<Arguments> errors() {
        return Stream.of(
                Arguments.of("x,y\n1,2\n3,4x\n5,6\n", "line 3, column 'y': '4x' is not a plain number"),
                Arguments.of("x,y\n1,2\n3,\n", "line 3, column 'y': the cell is empty"),
                Arguments.of("x,y\n1,NA\n3,NA\n5,6\n", "line 2, column 'y': 'NA'"),
                Arguments.of("x,y\n1,2\n3,1f\n", "'1f'"),
                Arguments.of("x,y\n1,12%\n3,14%\n", "'12%'"),
                Arguments.of("1,2x,3\n4,5,6\n7,8,9\n", "line 1, column 1"),
                Arguments.of("1,2\n4,5,6\n7,8,9\n", "line 1: the row has 2 cells"),
                Arguments.of("x,y\n1,\"1,234\"\n3,4\n", "--decimal"),
                Arguments.of("x;y\n1,5;2.5\n", "'1,5'"),
                Arguments.of("x;y\n1.250;3\n", "decimals or thousands"),
                Arguments.of("0,1,2\n5,1,2\n", "--header or --no-header"),
                Arguments.of("x,name\n1,\"open\n2,b\n", "not CSV"),
                Arguments.of("x,a,a\n1,p,q\n", "two columns"),
                Arguments.of("x,y\n", "no numbers"),
                Arguments.of("", "empty"),
                Arguments.of("PK\3\4", ".xlsx"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("errors")
    void whatIsWrongOrAmbiguousIsRefusedWithItsCause(String content, String cause) {
        assertThatThrownBy(() -> read(content, ReadOptions.INFERRED))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aStrayByteInUtf8IsNotTakenForACodePage() {
        Path file = new Samples(directory)
                .file("t.csv", new byte[] {'1', ',', (byte) 0xEB, '\n', '2', ',', (byte) 0xC3, (byte) 0xA9});

        assertThatThrownBy(() -> DataFile.open(file, ReadOptions.INFERRED)).hasMessageContaining("mixes UTF-8");
    }

    @Test
    void aRowOfTotalsGetsAWarning() {
        assertThat(DataFile.open(new Samples(directory).file("t.csv", "id,x\na,1\nTotal,1\n"), ReadOptions.INFERRED)
                        .notes())
                .anyMatch(note -> note.contains("line 3 looks like a row of totals"));
    }

    @Test
    void anIntegerThatFloat32ChangesGetsAWarning() {
        try (RowReader reader = DataFile.open(
                        new Samples(directory).file("t.csv", "x\n16777217\n"), ReadOptions.INFERRED)
                .read()) {
            reader.next();

            assertThat(reader.warnings()).singleElement().asString().contains("line 2", "16777217 into 16777216");
        }
    }
}
