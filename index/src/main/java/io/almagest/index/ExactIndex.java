package io.almagest.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.analysis.GeometryAudit;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotCount;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.index.space.plugin.Distance;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.index.term.TermSet;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * An index over objects in memory, for use with no server. Its answers equal a full scan's. Bad input throws {@link
 * IllegalArgumentException}. Immutable, and safe for any thread.
 *
 * <pre>{@code
 * ExactIndex words = ExactIndex.of(
 *         SpaceSettings.of("levenshtein"), Map.of("a", new Datum.Text("kitten"), "b", new Datum.Text("sitting")));
 * List<Neighbour> nearest = words.nearest(new Datum.Text("mitten"), 1);
 * }</pre>
 */
public final class ExactIndex {

    private final ValueSchema schema;
    private final IndexSearcher searcher;

    private ExactIndex(Space space, Map<String, ? extends Datum> objects) {
        List<String> ids = List.copyOf(objects.keySet());
        List<Datum> values = ids.stream().<Datum>map(objects::get).toList();

        this.schema = schemaOf(ids, values, space);
        IndexLoader loader = new IndexLoader(space);
        for (int i = 0; i < ids.size(); i++) {
            loader.add(ids.get(i), new IndexEntry(space.point(values.get(i)), TermSet.NONE));
        }
        this.searcher = IndexSearcher.of(space, loader.finish(pivots(ids, values, space)));
    }

    /** Indexes values by id, under a built-in distance. */
    public static ExactIndex of(SpaceSettings distance, Map<String, ? extends Datum> objects) {
        return new ExactIndex(Spaces.BUILT_IN.create(distance), objects);
    }

    /** Indexes values by id, under a distance of your own, which is refused if a sample refutes its geometry. */
    public static ExactIndex of(Distance<?> distance, Map<String, ? extends Datum> objects) {
        return new ExactIndex(new PluginSpace<>(distance), objects);
    }

    private static ValueSchema schemaOf(List<String> ids, List<Datum> values, Space space) {
        ValueSchema schema = new ValueSchema(null, 0);
        for (int i = 0; i < ids.size(); i++) {
            try {
                if (!UTF_8.newEncoder().canEncode(ids.get(i))) {
                    throw new InvalidInputException("the id is not valid Unicode");
                }
                var unused = space.point(values.get(i));
                schema = schema.admit(values.get(i));
            } catch (InvalidInputException fault) {
                throw fault.at("object '" + ids.get(i) + "'");
            }
        }
        return schema;
    }

    private static List<Datum> pivots(List<String> ids, List<Datum> values, Space space) {
        if (values.isEmpty()) {
            return List.of();
        }
        int[] drawn = new Random(0)
                .ints(0, values.size())
                .distinct()
                .limit(Math.min(values.size(), PivotSelection.SAMPLE_SIZE))
                .toArray();
        List<Datum> sample = Arrays.stream(drawn).mapToObj(values::get).toList();
        if (space instanceof PluginSpace) {
            GeometryAudit.refutation(space, sample, i -> "'" + ids.get(drawn[i]) + "'")
                    .ifPresent(fault -> {
                        throw new InvalidInputException(fault);
                    });
        }
        return PivotCount.choose(space, sample, values.size(), PivotSelection.DEFAULT, 0, 0);
    }

    /** The k nearest objects, or all if there are fewer, by distance and then by id. */
    public List<Neighbour> nearest(Datum query, int k) {
        schema.admit(query);
        return searcher.nearest(query, k, PruningOptions.AUTO);
    }

    /** Every object at this distance or less, by distance and then by id. */
    public List<Neighbour> within(Datum query, double radius) {
        if (!(radius >= 0)) {
            throw new InvalidInputException("the radius is " + radius + "; it must be 0 or more");
        }
        schema.admit(query);
        return searcher.within(query, radius, PruningOptions.AUTO);
    }
}
