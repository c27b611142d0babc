package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.options.WhereOption;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.RangeOutput;
import java.util.Arrays;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say what a search should find, and how it prunes. */
final class SearchOptions {
    @Option(names = "-k", paramLabel = "K", description = "Find the K nearest.")
    @Nullable
    Integer k;

    @Option(names = "--radius", paramLabel = "R", description = "Find all at distance R or less.")
    @Nullable
    Double radius;

    @Option(names = "--ids-only", description = "With --radius: print no distances, so that fewer need computing.")
    boolean idsOnly;

    @Option(names = "--count", description = "With --radius: print only how many there are.")
    boolean countOnly;

    @Option(
            names = "--bound",
            paramLabel = "BOUND",
            defaultValue = "auto",
            completionCandidates = Labels.class,
            description = "One of: ${COMPLETION-CANDIDATES} (default: auto). It changes the work, never the answer.")
    String bound;

    @Option(
            names = "--pairs",
            paramLabel = "N|all",
            description = "How many ordered pivot pairs ptolemaic tests (default: as many as pay).")
    @Nullable
    String pairs;

    @Option(
            names = "--recall",
            paramLabel = "SHARE",
            defaultValue = "1",
            description =
                    "Accept this share of the true hits, such as 0.99, to filter a metric as if it were Ptolemaic.")
    double recall;

    @Option(names = "--allow-partial", description = "Answer from the shards that are up, and say which are not.")
    boolean allowPartial;

    @Option(
            names = "--explain",
            description = "Show how each node got from all its objects to the distances that it computed.")
    boolean explain;

    @Mixin
    WhereOption where;

    /** Validates the options, so that a mistake shows before any file is read. One of k and the radius must be set. */
    SearchSpec toSpec() {
        SearchSpec.Goal goal = k != null
                ? new SearchSpec.Nearest(k, Double.POSITIVE_INFINITY)
                : new SearchSpec.Range(requireNonNull(radius), output());
        if ((idsOnly && countOnly) || (k != null && (idsOnly || countOnly))) {
            throw new InvalidInputException("give one of --ids-only and --count at most, and only with --radius");
        }
        return new SearchSpec(
                goal,
                new PruningOptions(indexBound(), pairs(), recall),
                where.filter().map(SearchSpec.ParsedFilter::of),
                !idsOnly && !countOnly,
                explain);
    }

    boolean needsIndex(boolean manyQueries) {
        return indexBound() != Bound.NONE && (manyQueries || explain || indexBound() != Bound.AUTO);
    }

    RangeOutput output() {
        return idsOnly
                ? RangeOutput.RANGE_OUTPUT_IDS
                : countOnly ? RangeOutput.RANGE_OUTPUT_COUNT : RangeOutput.RANGE_OUTPUT_UNSPECIFIED;
    }

    private Bound indexBound() {
        return Arrays.stream(Bound.values())
                .filter(known -> known.label().equalsIgnoreCase(bound))
                .findAny()
                .orElseThrow(() -> new InvalidInputException(
                        "--bound is " + Quoting.quote(bound) + "; choose one of " + String.join(", ", new Labels())));
    }

    private int pairs() {
        if (pairs == null) {
            return PruningOptions.AUTO_PAIRS;
        }
        if (pairs.equalsIgnoreCase("all")) {
            return PruningOptions.ALL_PAIRS;
        }
        if (!pairs.matches("[1-9]\\d{0,8}")) {
            throw new InvalidInputException(
                    "--pairs is " + Quoting.quote(pairs) + "; it must be a positive number, or all");
        }
        return Integer.parseInt(pairs);
    }

    static final class Labels implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Arrays.stream(Bound.values()).map(Bound::label).iterator();
        }
    }
}
