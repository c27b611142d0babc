package io.almagest.bench.data;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Space;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The real data sets that {@code bin/bench workloads} makes and caches. */
public final class CachedDatasets {
    private CachedDatasets() {}

    /** Reads a workload with its first queries, and makes it first if it is not cached. */
    public static Dataset load(String name, int queries) throws IOException, InterruptedException {
        Path launcher = Path.of(System.getProperty("almagest.root"), "bench", "run-python");
        Process maker = new ProcessBuilder(launcher.toString(), "workloads", name)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        String line = new String(maker.getInputStream().readAllBytes(), UTF_8).strip();
        if (maker.waitFor() != 0) {
            throw new IllegalStateException("the workload " + name + " could not be made");
        }
        // The line is the name, the distance, the objects' path, which may hold spaces, and the queries' file name.
        List<String> cells = Splitter.on(' ').omitEmptyStrings().limit(3).splitToList(line);
        int lastSpace = cells.get(2).lastIndexOf(' ');
        Path objects = Path.of(cells.get(2).substring(0, lastSpace).strip());
        Path queryFile = objects.resolveSibling(cells.get(2).substring(lastSpace + 1));
        Space space = Spaces.BUILT_IN.create(SpaceSettings.of(cells.get(1)));
        return new Dataset(
                space,
                DebianDatasets.read(objects, space),
                DebianDatasets.read(queryFile, space).stream().limit(queries).toList());
    }
}
