package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.formats.DataFile;
import io.almagest.formats.RowReader;
import io.almagest.formats.input.ReadOptions;
import io.almagest.v1.Hit;
import io.almagest.v1.Value;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Public data sets on three shards, against answers from SciPy in double precision. */
@Tag("real-data")
class RealDataTest extends SharedCluster {
    private static final Path DATA = Path.of(System.getProperty("almagest.data", ""));
    private static final Path FASHION = Path.of("/usr/share/datasets/fashion-mnist");

    private int collections;

    private RemoteCollection load(Path file, String options) {
        String name = "real" + collections++;
        Stream<Object> command = Stream.of("import", name, file, "--shards", 3, "--distance");
        Run.of(
                        Map.of("ALMAGEST_SERVER", cluster.address()),
                        Stream.concat(command, Stream.of(options.split(" "))).toArray())
                .succeeded();
        return cluster.client().collection(name);
    }

    private static void assertNearest(List<Hit> hits, String expected) {
        List<String> pairs = List.of(expected.split(" "));
        assertThat(hits)
                .extracting(Hit::getId)
                .containsExactlyElementsOf(pairs.stream()
                        .map(pair -> pair.substring(0, pair.indexOf('=')))
                        .toList());
        for (int i = 0; i < pairs.size(); i++) {
            assertThat(hits.get(i).getDistance())
                    .isCloseTo(Double.parseDouble(pairs.get(i).replaceFirst(".*=", "")), withinPercentage(1e-4));
        }
    }

    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({
        "letter-recognition.csv, euclidean, 0, 0=0 5019=1 10108=2 13088=2 14061=2.236068",
        "letter-recognition.csv, cosine, 0, 0=0 5019=0.0005945893 18284=0.001409749",
        "letter-recognition.csv, mahalanobis, 0, 0=0 5019=0.5668326 13088=0.8550755",
        "image-signatures.txt, sqfd --alpha 1, 0, 0=0 199=0.06175646 552=0.06235362",
        "image-signatures.txt, sqfd --similarity heuristic, 0, 0=0 987=0.1247159 533=0.1285296",
        "chebi-maccs.fps, jaccard, CHEBI:776, CHEBI:776=0 CHEBI:16784=0.0857143 CHEBI:16469=0.1142857 CHEBI:17160=0.1142857"
    })
    void theNearestToTheFirstRow(String file, String options, String first, String expected) {
        RemoteCollection collection = load(DATA.resolve(file), options);

        List<Hit> hits = collection
                .knn(collection.get(List.of(first)).get(0).getValue(), expected.split(" ", -1).length)
                .getHitsList();

        assertNearest(hits, expected);
    }

    @Test
    void constantColumnsComeWithANotice() {
        Run run = Run.of(
                Map.of("ALMAGEST_SERVER", cluster.address()),
                "import",
                "digits",
                DATA.resolve("optdigits.tsv"),
                "--distance",
                "mahalanobis",
                "--columns",
                "0-63");

        assertThat(run.succeeded()).contains("3,823 objects");
        assertThat(run.err()).contains("2 of 64 directions", "ignored");
    }

    @Test
    void siftDescriptorsHaveTheirKnownLength() {
        assertThat(load(DATA.resolve("sift-queries.fvecs"), "euclidean")
                        .knn(Data.vector(new float[128]), 200)
                        .getHitsList())
                .hasSize(100)
                // SIFT scales each to 512, and then rounds its values down.
                .allMatch(hit -> hit.getDistance() > 500 && hit.getDistance() < 513);
    }

    @Test
    void everyLineOfANovelIsFound() {
        assertThat(load(DATA.resolve("tale-of-two-cities.txt"), "levenshtein")
                        .knn(Data.text("it was the wurst of times,"), 1)
                        .getHits(0)
                        .getDistance())
                .isEqualTo(1);
    }

    @Test
    void fashionMnist() {
        Value first;
        try (RowReader tests = DataFile.open(FASHION.resolve("t10k-images-idx3-ubyte.gz"), ReadOptions.INFERRED)
                .read()) {
            first = tests.next().value();
        }

        // Indexing it takes a minute without SIMD, so that is left to the benchmarks, which check every answer.
        assertThat(Run.of(
                                Map.of(),
                                "search",
                                "--data",
                                FASHION.resolve("train-images-idx3-ubyte.gz"),
                                "--distance",
                                "euclidean",
                                "--bound",
                                "none",
                                "--query",
                                first.getVector().getValuesList(),
                                "-k",
                                3,
                                "--format",
                                "csv")
                        .succeeded())
                .containsSubsequence("18094,482.296", "53939,681.990", "18352,708.499");
    }

    @Test
    void webster() {
        RemoteCollection words = load(Path.of("/usr/share/dict/web2"), "levenshtein");

        assertThat(words.range(Data.text("ptolemaik"), 3))
                .map(hit -> hit.getPayloadOrThrow("text").getText() + (int) hit.getDistance())
                .containsExactlyInAnyOrder(
                        "Ptolemaic2",
                        "Ptolemaian3",
                        "Ptolemaism3",
                        "Ptolemaist3",
                        "poleman3",
                        "polemic3",
                        "ptomain3",
                        "telemark3");
    }
}
