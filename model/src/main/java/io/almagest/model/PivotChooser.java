package io.almagest.model;

import io.almagest.index.analysis.GeometryAudit;
import io.almagest.index.pivot.PivotCount;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.v1.DataObject;
import io.almagest.v1.PivotSelection;
import java.util.List;
import java.util.Optional;

/** Chooses pivots from a sample of objects, as a collection's settings say. */
public final class PivotChooser {
    private final Space space;
    private final List<DataObject> objects;
    private final List<Datum> sample;

    /** The sample must be in random order, and not empty. */
    public PivotChooser(Space space, List<DataObject> objects) {
        this.space = space;
        this.objects = objects;
        this.sample = objects.stream()
                .map(object -> Values.toDatum(object.getValue()))
                .toList();
    }

    /** Describes a counterexample to the geometry that a plug-in claims, if the sample has one. No bound is safe then. */
    public Optional<String> refutation() {
        return space instanceof PluginSpace
                ? GeometryAudit.refutation(
                        space, sample, i -> Quoting.quote(objects.get(i).getId()))
                : Optional.empty();
    }

    /** A count of 0 chooses the count that suits a collection of this many objects. */
    public List<Datum> pivots(long total, PivotSelection selection, int count, long seed) {
        return PivotCount.choose(space, sample, total, SpaceDefinitions.toSelection(selection), count, seed);
    }
}
