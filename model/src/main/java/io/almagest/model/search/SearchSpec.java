package io.almagest.model.search;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.term.Condition;
import io.almagest.model.Conditions;
import io.almagest.model.Limits;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Filter;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import java.util.Optional;

/**
 * All that a search request says besides its queries and where to read, validated once. The factories throw
 * {@link InvalidInputException}. Whether the bound is exact depends on the space; see {@link PruningOptions#checkExactIn}.
 */
public record SearchSpec(
        Goal goal, PruningOptions pruning, Optional<ParsedFilter> filter, boolean includePayload, boolean explain) {
    /** What to find. */
    public sealed interface Goal {}

    /** The k nearest of the objects within {@code maxDistance}, which may be infinite. */
    public record Nearest(int k, double maxDistance) implements Goal {
        public Nearest {
            Limits.check("k", k, 1, Limits.K);
            Limits.checkRadius(maxDistance);
        }
    }

    /** Every object within an inclusive radius: as hits, as ids or as a count. */
    public record Range(double radius, RangeOutput output) implements Goal {
        public Range {
            Limits.checkRadius(radius);
        }
    }

    /** A filter as it was sent, and as the index applies it. */
    public record ParsedFilter(Filter wire, Condition condition) {
        public static ParsedFilter of(Filter filter) {
            return new ParsedFilter(filter, Conditions.of(filter));
        }
    }

    public SearchSpec {
        if (goal instanceof Range range
                && (range.output() == RangeOutput.UNRECOGNIZED
                        || (range.output() != RangeOutput.RANGE_OUTPUT_UNSPECIFIED && includePayload))) {
            throw new InvalidInputException("the output must be hits, ids or a count, and only hits can have payloads");
        }
    }

    public static SearchSpec of(KnnRequest request) {
        return new SearchSpec(
                new Nearest(
                        request.getK(), request.hasMaxDistance() ? request.getMaxDistance() : Double.POSITIVE_INFINITY),
                pruning(request.getBound(), request.getPairs(), request.getRecall()),
                filter(request.hasFilter(), request.getFilter()),
                request.getIncludePayload(),
                request.getExplain());
    }

    public static SearchSpec of(KnnBatchRequest request) {
        return new SearchSpec(
                new Nearest(
                        request.getK(), request.hasMaxDistance() ? request.getMaxDistance() : Double.POSITIVE_INFINITY),
                pruning(request.getBound(), request.getPairs(), request.getRecall()),
                filter(request.hasFilter(), request.getFilter()),
                request.getIncludePayload(),
                request.getExplain());
    }

    public static SearchSpec of(RangeRequest request) {
        return new SearchSpec(
                new Range(request.getRadius(), request.getOutput()),
                pruning(request.getBound(), request.getPairs(), request.getRecall()),
                filter(request.hasFilter(), request.getFilter()),
                request.getIncludePayload(),
                request.getExplain());
    }

    public static SearchSpec of(RangeBatchRequest request) {
        return new SearchSpec(
                new Range(request.getRadius(), request.getOutput()),
                pruning(request.getBound(), request.getPairs(), request.getRecall()),
                filter(request.hasFilter(), request.getFilter()),
                request.getIncludePayload(),
                request.getExplain());
    }

    /** Reads what {@link #toStart} wrote. */
    public static SearchSpec of(SearchStart start) {
        return new SearchSpec(
                start.hasK()
                        ? new Nearest(start.getK(), start.getMaxDistance())
                        : new Range(start.getRadius(), start.getOutput()),
                pruningOf(start),
                filter(start.hasFilter(), start.getFilter()),
                start.getIncludePayload(),
                start.getExplain());
    }

    public static PruningOptions pruningOf(SearchStart start) {
        return pruning(start.getBound(), start.getPairs(), start.getRecall());
    }

    private static PruningOptions pruning(io.almagest.v1.Bound bound, int pairs, double recall) {
        Bound known = switch (bound) {
            case BOUND_UNSPECIFIED -> Bound.AUTO;
            case UNRECOGNIZED -> throw new InvalidInputException("the bound is not one that this server knows");
            default -> Bound.valueOf(bound.name().substring("BOUND_".length()));
        };
        return new PruningOptions(known, pairs, recall == 0 ? 1 : recall);
    }

    private static Optional<ParsedFilter> filter(boolean present, Filter filter) {
        return present ? Optional.of(ParsedFilter.of(filter)) : Optional.empty();
    }

    /** The goal of a kNN search. */
    public Nearest nearest() {
        return (Nearest) goal;
    }

    /** The goal of a range search. */
    public Range range() {
        return (Range) goal;
    }

    /** The same search as a full scan, for a collection whose bounds cannot be trusted. */
    public SearchSpec asScan() {
        return new SearchSpec(goal, PruningOptions.by(Bound.NONE), filter, includePayload, explain);
    }

    /** The message that starts this search on a shard node, without its shards and queries. */
    public SearchStart.Builder toStart() {
        SearchStart.Builder start = SearchStart.newBuilder()
                .setBound(wireBound())
                .setPairs(pruning.pairs())
                .setRecall(pruning.recall())
                .setIncludePayload(includePayload)
                .setExplain(explain);
        filter.ifPresent(parsed -> start.setFilter(parsed.wire()));
        return goal instanceof Nearest nearest
                ? start.setK(nearest.k()).setMaxDistance(nearest.maxDistance())
                : start.setRadius(range().radius()).setOutput(range().output());
    }

    /** This kNN search as a client sends it, without its collection and queries. */
    public KnnBatchRequest.Builder toKnnBatchRequest() {
        KnnBatchRequest.Builder request = KnnBatchRequest.newBuilder()
                .setK(nearest().k())
                .setMaxDistance(nearest().maxDistance())
                .setBound(wireBound())
                .setPairs(pruning.pairs())
                .setRecall(pruning.recall())
                .setIncludePayload(includePayload)
                .setExplain(explain);
        filter.ifPresent(parsed -> request.setFilter(parsed.wire()));
        return request;
    }

    /** This range search as a client sends it, without its collection and query. */
    public RangeRequest.Builder toRangeRequest() {
        RangeRequest.Builder request = RangeRequest.newBuilder()
                .setRadius(range().radius())
                .setOutput(range().output())
                .setBound(wireBound())
                .setPairs(pruning.pairs())
                .setRecall(pruning.recall())
                .setIncludePayload(includePayload)
                .setExplain(explain);
        filter.ifPresent(parsed -> request.setFilter(parsed.wire()));
        return request;
    }

    private io.almagest.v1.Bound wireBound() {
        return pruning.bound() == Bound.AUTO
                ? io.almagest.v1.Bound.BOUND_UNSPECIFIED
                : io.almagest.v1.Bound.valueOf("BOUND_" + pruning.bound().name());
    }
}
