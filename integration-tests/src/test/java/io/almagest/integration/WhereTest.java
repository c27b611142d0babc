package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code --where} on the command line: ids, and fields that no object has. */
class WhereTest extends SharedCluster {
    /** The objects a, b and c, from 2019 to 2021. No test changes them. */
    private String papers;

    @BeforeAll
    void createCollection() {
        papers = holding(List.of(paper("a", 2019), paper("b", 2020), paper("c", 2021)));
    }

    private static DataObject paper(String id, int year) {
        return Data.object(id, Data.vector(year), Map.of("year", year, "first name", id));
    }

    private String holding(List<DataObject> objects) {
        String name = cluster.create("euclidean", 3);
        cluster.client().collection(name).upsert(objects);
        return name;
    }

    private Stream<String> idsIn(String name) {
        return cluster.client().collection(name).scan().map(DataObject::getId);
    }

    @Test
    void aDeleteThatMistakesTheIdForAFieldIsRefused(@TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("c.csv"), "id,x,y\na,1,2\nb,3,4\nc,5,6\n");
        cluster.run("import", "c", file, "--distance", "euclidean").succeeded();

        cluster.run("delete", "c", "--where", "id != \"a\"").failed(2, "'id'", "@id != \"a\"", "--force");
        assertThat(idsIn("c")).hasSize(3);

        Run corrected = cluster.run("delete", "c", "--where", "@id != \"a\"");
        assertThat(corrected.succeeded()).contains("deleted 2 objects");
        assertThat(corrected.err()).isEmpty();
        assertThat(idsIn("c")).containsExactly("a");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "yaer != 2020",
                "yaer not in (2019, 2020)",
                "yaer not between 2019 and 2020",
                "yaer not exists",
                "not yaer < 2021",
                "not (year = 2019 and yaer = 2019)",
                "not not yaer != 2020",
                "yaer = 1 or (year > 2019 and yaer <> 2021)"
            })
    void aDeleteThatNegatesAnUnknownFieldIsRefused(String filter) {
        String name = holding(List.of(paper("a", 2019), paper("b", 2020)));

        cluster.run("delete", name, "--where", filter).failed(2, "'yaer'", filter.replace("yaer", "year"), "--force");
        assertThat(idsIn(name)).hasSize(2);

        Run forced = cluster.run("delete", name, "--where", filter, "--force");
        assertThat(forced.succeeded()).doesNotContain("deleted 0");
        assertThat(forced.err()).contains("warning", "'yaer'");
        cluster.client().collection(name).drop();
    }

    @ParameterizedTest
    @ValueSource(strings = {"yaer = 2020", "not yaer != 2020", "not (yaer not exists)", "year != 1 and yaer > 1"})
    void aDeleteOnlyWarnsWhereAnUnknownFieldPassesNothing(String filter) {
        Run run = cluster.run("delete", papers, "--where", filter);

        assertThat(run.succeeded()).contains("deleted 0 objects");
        assertThat(run.err()).contains("warning", "'yaer'");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "count",
                "export",
                "graph -k 1",
                "duplicates --radius 1",
                "search --query 1 -k 1",
                "search --query 1 --radius 1 --allow-partial"
            })
    void everyCommandWarnsOnceOfAnUnknownField(String command) {
        List<String> words = List.of(command.split(" "));
        for (String field : List.of("year", "yaer")) {
            Run run = cluster.run(Stream.concat(
                            Stream.of(words.get(0), papers, "--where", field + " > 1 and " + field + " < 3000"),
                            words.stream().skip(1))
                    .toArray());

            assertThat(run.succeeded()).doesNotContain("warning");
            assertThat(run.err().lines().filter(line -> line.startsWith("warning")))
                    .hasSize(field.equals("year") ? 0 : 1)
                    .allMatch(line -> line.contains("'yaer'") && line.endsWith("year > 1 and year < 3000"));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            Year = 1             | did you mean: year = 1
            first_name = 'a'     | did you mean: `first name` = 'a'
            _id in ('id', 'b')   | did you mean: @id in ('id', 'b')
            `@id` = 'a'          | did you mean: @id = 'a'
            ID > 'a'             | did you mean @id?
            colour = 'red'       | no object has the payload field 'colour'
            """)
    void theNearestNameIsSuggestedIfOneIsNear(String filter, String ending) {
        assertThat(cluster.run("count", papers, "--where", filter).err().strip())
                .endsWith(ending);
    }

    @Test
    void aFileIsFilteredAndCheckedLikeACollection(@TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("p.jsonl"), """
                {"id":"7","vector":[1],"payload":{"replaced":1}}
                {"id":"007","vector":[2],"payload":{"year":2020}}
                {"id":"7","vector":[3],"payload":{"year":2021}}
                """);
        for (String bound : List.of("none", "triangle")) {
            Run run = Run.of(
                    Map.of(),
                    Stream.concat(
                                    Stream.of("search", "--data", file, "--where", "@id = 007 or replaced = 1"),
                                    Stream.of(("--distance euclidean --query 1 -k 3 --format csv --bound " + bound)
                                            .split(" ")))
                            .toArray());

            assertThat(run.succeeded().lines().skip(1))
                    .singleElement()
                    .asString()
                    .contains(",007,");
            assertThat(run.err()).contains("no object has the payload field 'replaced'");
        }
    }

    @Test
    void payloadFieldsMayBeNamedLikeTheId() {
        String name = holding(List.of(
                Data.object("a", Data.vector(1), Map.of("id", "b", "@id", "c")),
                Data.object("b", Data.vector(2)),
                Data.object("c", Data.vector(3))));

        Run run = cluster.run("delete", name, "--where", "id != 'b' and `@id` != 'c' and @id != 'b'");

        assertThat(run.err()).isEmpty();
        assertThat(idsIn(name)).containsExactlyInAnyOrder("a", "b");
    }

    @Test
    void anEmptyCollectionGetsNoWarningOrRefusal() {
        Run run = cluster.run("delete", cluster.create("euclidean", 2), "--where", "kind != 'a'");

        assertThat(run.succeeded()).contains("deleted 0 objects");
        assertThat(run.err()).isEmpty();
    }

    @Test
    void aTruncatedListOfFieldsNeitherHidesNorInventsAnUnknownOne() {
        String name = holding(IntStream.range(0, 12)
                .mapToObj(id -> Data.object(
                        "" + id,
                        Data.vector(id),
                        IntStream.range(0, 1000).boxed().collect(Collectors.toMap(i -> "f" + id + "_" + i, i -> i))))
                .toList());
        RemoteCollection collection = cluster.client().collection(name);
        String oneOfEach =
                IntStream.range(0, 12).mapToObj(id -> "f" + id + "_0 != 0").collect(Collectors.joining(" and "));

        Run known = cluster.run("delete", name, "--where", oneOfEach);
        assertThat(known.succeeded()).contains("deleted 0 objects");
        assertThat(known.err()).isEmpty();
        cluster.run("delete", name, "--where", "colour != 1").failed(2, "'colour'");
        assertThat(collection.count()).isEqualTo(12);
    }

    @Test
    void aPartialSearchMakesNoClaimAboutTheShardsThatAreDown() {
        int node = cluster.leaderOf(papers, 0);
        cluster.node(node).close();
        try {
            Run run = cluster.run("search", papers, "--query", 1, "-k", 3, "--allow-partial", "--where", "rare != 1");

            run.succeeded();
            assertThat(run.err()).contains("is partial").doesNotContain("no object has");
        } finally {
            cluster.startNode(node);
            cluster.awaitEqualReplicas(papers, 1);
        }
    }
}
