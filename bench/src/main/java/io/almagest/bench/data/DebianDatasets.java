package io.almagest.bench.data;

import static java.util.Objects.requireNonNull;

import io.almagest.formats.DataFile;
import io.almagest.formats.RowReader;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.Values;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;

/** Data sets from Debian's packages. */
public final class DebianDatasets {
    public static final Space LEVENSHTEIN = Spaces.BUILT_IN.create(SpaceSettings.of("levenshtein"));

    private DebianDatasets() {}

    public static Dataset fashionMnist(int queries) {
        Path directory = installed("/usr/share/datasets/fashion-mnist", "dataset-fashion-mnist");
        return new Dataset(
                Synthetic.EUCLIDEAN,
                read(directory.resolve("train-images-idx3-ubyte.gz"), Synthetic.EUCLIDEAN),
                read(directory.resolve("t10k-images-idx3-ubyte.gz"), Synthetic.EUCLIDEAN)
                        .subList(0, queries));
    }

    /** Webster's Second International. A query is one of its words with a letter changed, added or dropped. */
    public static Dataset webster(int queries, long seed) {
        List<Datum> words = read(installed("/usr/share/dict/web2", "miscfiles"), LEVENSHTEIN);
        Random random = new Random(seed);
        return new Dataset(
                LEVENSHTEIN,
                words,
                Stream.<Datum>generate(() -> {
                            StringBuilder word =
                                    new StringBuilder(((Datum.Text) words.get(random.nextInt(words.size()))).text());
                            int at = random.nextInt(word.length());
                            int edit = word.length() < 3 ? 0 : random.nextInt(3);
                            return new Datum.Text(word.replace(
                                            at,
                                            edit == 1 ? at : at + 1,
                                            edit == 2 ? "" : Character.toString('a' + random.nextInt(26)))
                                    .toString());
                        })
                        .limit(queries)
                        .toList());
    }

    public static List<Datum> read(Path file, Space space) {
        try (RowReader rows =
                DataFile.open(file, ReadOptions.INFERRED, space.kinds()).read()) {
            return Stream.generate(rows::next)
                    .takeWhile(Objects::nonNull)
                    .map(row -> Values.toDatum(requireNonNull(row).value()))
                    .toList();
        }
    }

    static Path installed(String path, String debianPackage) {
        if (!Files.exists(Path.of(path))) {
            throw new IllegalStateException(path + " is missing; install Debian's " + debianPackage);
        }
        return Path.of(path);
    }
}
