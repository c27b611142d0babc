package io.almagest.formats.hdf5;

import com.google.common.base.CharMatcher;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.ReadOptions;
import io.almagest.model.Quoting;
import io.jhdf.HdfFile;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Chooses among the datasets of an HDF5 file. It follows no links, which could lead to other files. */
final class Hdf5Datasets {
    private static final int MAX_NODES = 10_000;

    private Hdf5Datasets() {}

    /**
     * Returns the dataset that the options name, else ann-benchmarks' {@code train} or {@code test}, else the only one
     * that could hold vectors.
     */
    static Dataset choose(FileSource source, HdfFile file, ReadOptions options) {
        SortedMap<String, Dataset> all = list(file);
        String wanted = options.dataset() != null
                ? CharMatcher.is('/').trimLeadingFrom(options.dataset())
                : options.queries() ? "test" : "train";
        if (all.containsKey("size_" + wanted)) {
            throw source.error("it holds ann-benchmarks' sparse sets; save them as JSON Lines, as in {\"set\":[1,5]}");
        }
        if (all.containsKey(wanted)) {
            return all.get(wanted);
        }
        List<Dataset> tables = all.values().stream()
                .filter(dataset -> all.size() == 1 || dataset.getDimensionsAsLong().length > 1)
                .toList();
        if (options.dataset() == null && tables.size() == 1) {
            return tables.get(0);
        }
        throw source.error("it has no dataset " + Quoting.quote(wanted)
                + (all.isEmpty()
                        ? ", nor any other"
                        : "; choose one with --dataset: "
                                + all.keySet().stream()
                                        .limit(20)
                                        .map(Quoting::quote)
                                        .collect(Collectors.joining(", "))));
    }

    private static SortedMap<String, Dataset> list(HdfFile file) {
        SortedMap<String, Dataset> found = new TreeMap<>();
        Deque<Node> pending = new ArrayDeque<>(file.getChildren().values());
        for (int seen = 0; seen < MAX_NODES && !pending.isEmpty(); seen++) {
            Node node = pending.remove();
            if (node instanceof Dataset dataset) {
                found.put(dataset.getPath().substring(1), dataset);
            } else if (node instanceof Group group) {
                pending.addAll(group.getChildren().values());
            }
        }
        return found;
    }
}
