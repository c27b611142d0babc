package io.almagest.cli.options;

import io.almagest.formats.MatrixFile;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.DatumRules;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.PivotSelection;
import io.almagest.v1.Similarity;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that define a distance and its pivots. */
public final class SpaceOptions {
    /** The option's values, as the user types them. */
    enum SimilarityName {
        GAUSSIAN,
        HEURISTIC,
        MINUS
    }

    /** The option's values, as the user types them. */
    enum SelectionName {
        RANDOM,
        INCREMENTAL,
        CENTROIDS
    }

    @Option(
            names = "--distance",
            paramLabel = "NAME",
            completionCandidates = Names.class,
            description = "A plug-in's name, or one of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    String distance;

    @Option(
            names = "--dim",
            paramLabel = "N",
            description = "The length of the vectors, bit strings or centroids (default: that of the first).")
    @Nullable
    Integer dimension;

    @Option(
            names = "--matrix",
            paramLabel = "FILE",
            description = "The weights, quadratic form or covariance. A single row is the diagonal.")
    @Nullable
    Path matrix;

    @Option(names = "--p", paramLabel = "P", description = "The exponent of minkowski, at least 1.")
    @Nullable
    Double p;

    @Option(
            names = "--similarity",
            paramLabel = "NAME",
            description = "For sqfd: gaussian (the default), heuristic or minus.")
    @Nullable
    SimilarityName similarity;

    @Option(names = "--alpha", paramLabel = "A", description = "The parameter of that similarity (default: 1).")
    @Nullable
    Double alpha;

    @Option(
            names = "--pivots",
            paramLabel = "N",
            description = "How many pivots (default: as many as pay on a sample).")
    @Nullable
    Integer pivots;

    @Option(
            names = "--pivot-selection",
            paramLabel = "NAME",
            description = "centroids (the default), incremental or random.")
    @Nullable
    SelectionName selection;

    @Mixin
    PluginOptions plugins;

    /** The settings that were given; the others are left unset. */
    public CreateRequest.Builder given() {
        CreateRequest.Builder request = CreateRequest.newBuilder();
        Optional.ofNullable(distance).ifPresent(request::setDistance);
        Optional.ofNullable(dimension)
                .map(n -> Limits.check("--dim", n, 1, DatumRules.MAX_DIMENSION))
                .ifPresent(request::setDimension);
        Optional.ofNullable(matrix).map(MatrixFile::read).ifPresent(request::setMatrix);
        Optional.ofNullable(p).ifPresent(request::setP);
        Optional.ofNullable(similarity)
                .map(name -> Similarity.valueOf("SIMILARITY_" + name))
                .ifPresent(request::setSimilarity);
        Optional.ofNullable(alpha).ifPresent(request::setAlpha);
        Optional.ofNullable(pivots)
                .map(n -> Limits.check("--pivots", n, 1, PivotSet.MAX_SIZE))
                .ifPresent(request::setPivots);
        Optional.ofNullable(selection)
                .map(name -> PivotSelection.valueOf("PIVOT_SELECTION_" + name))
                .ifPresent(request::setPivotSelection);
        return request;
    }

    public Spaces spaces() {
        return plugins.spaces();
    }

    /** Throws if any setting was given, for a command that names a collection. */
    public void requireNone() {
        if (!given().getAllFields().isEmpty()) {
            throw new InvalidInputException(
                    "a collection has its own distance and pivots; those options go with --data");
        }
    }

    /** Throws unless these settings name a distance. */
    public static void requireDistance(CreateRequest settings, String reason) {
        if (settings.getDistance().isEmpty()) {
            throw new InvalidInputException(reason + " --distance, one of " + String.join(", ", new Names()));
        }
    }

    static final class Names implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Spaces.BUILT_IN.names().iterator();
        }
    }
}
