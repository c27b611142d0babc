package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.load.ValidatedFile;
import io.almagest.cli.where.KnownFields;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.IndexEntries;
import io.almagest.model.PivotChooser;
import io.almagest.model.Values;
import io.almagest.model.search.LocalSearcher;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjIntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Searches a file's objects in memory, with the index that a shard would use. */
final class FileBackend implements SearchBackend {

    private final Space space;
    private final ValueSchema schema;
    private final ValidatedFile file;
    private final List<Segment> segments;
    private final Map<String, Map<String, PayloadValue>> payloads = new HashMap<>();

    FileBackend(ValidatedFile file, boolean indexed) {
        this.file = file;
        this.space = file.space();
        this.schema = file.schema();
        IndexLoader loader = new IndexLoader(space);
        List<DataObject> sample = file.forEachObject("loading", PivotSelection.SAMPLE_SIZE, object -> {
            payloads.compute(
                    object.getId(), (id, earlier) -> object.getPayloadCount() == 0 ? null : object.getPayloadMap());
            loader.add(object.getId(), IndexEntries.of(object, space));
        });
        this.segments = loader.finish(indexed ? pivotsFrom(sample) : List.of());
    }

    private List<Datum> pivotsFrom(List<DataObject> sample) {
        PivotChooser chooser = new PivotChooser(space, sample);
        chooser.refutation().ifPresent(reason -> {
            throw new InvalidInputException(reason + ". Correct the plug-in, or give --bound none");
        });
        return chooser.pivots(
                file.rows(),
                file.settings().getPivotSelection(),
                file.settings().getPivots(),
                0);
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(requireNonNull(schema.kind()));
    }

    @Override
    public int dimension() {
        return schema.dimension();
    }

    @Override
    public KnownFields fields() {
        return KnownFields.exactly(payloads.values().stream()
                .flatMap(payload -> payload.keySet().stream())
                .collect(Collectors.toCollection(TreeSet::new)));
    }

    /** The index does not keep values as they were written, so this reads the file again. */
    @Override
    public Optional<Value> valueOf(String id) {
        Map<String, Value> found = new HashMap<>();
        file.forEachObject("finding", 0, object -> {
            if (object.getId().equals(id)) {
                found.put(id, object.getValue());
            }
        });
        return Optional.ofNullable(found.get(id));
    }

    @Override
    public List<KnnResponse> nearest(List<Value> values, SearchSpec spec) {
        List<KnnResponse> responses = new ArrayList<>();
        for (KnnResponse.Builder response : searcherFor(spec).nearest(queries(values, spec))) {
            response.getHitsBuilderList().forEach(this::addPayload);
            responses.add(
                    response.setExact(!spec.pruning().isApproximateIn(space)).build());
        }
        return responses;
    }

    @Override
    public RangeResponse within(Value value, SearchSpec spec) {
        return within(List.of(value), spec, Long.MAX_VALUE).get(0);
    }

    @Override
    public List<RangeResponse> withinEach(List<Value> values, SearchSpec spec) {
        return within(values, spec, RangeBuffer.MAX_BYTES);
    }

    /** Stops once the hits take more than so many bytes, and returns the answers to the first queries. */
    private List<RangeResponse> within(List<Value> values, SearchSpec spec, long maxBytes) {
        List<RangeResponse.Builder> answers = values.stream()
                .map(value ->
                        RangeResponse.newBuilder().setExact(!spec.pruning().isApproximateIn(space)))
                .toList();
        AtomicLong bytes = new AtomicLong();
        ObjIntConsumer<Hit.Builder> receiver = (found, query) -> {
            boolean idsOnly = spec.range().output() == RangeOutput.RANGE_OUTPUT_IDS;
            Hit hit = (idsOnly ? found : addPayload(found)).build();
            bytes.addAndGet(hit.getSerializedSize() + RangeBuffer.HIT_OVERHEAD_BYTES);
            if (idsOnly) {
                answers.get(query).addIds(hit.getId());
            } else {
                answers.get(query).addHits(hit);
            }
        };
        List<RangeResponse.Builder> summaries =
                searcherFor(spec).within(queries(values, spec), receiver, distances -> bytes.get() <= maxBytes);
        return IntStream.range(0, summaries.size())
                .mapToObj(query -> answers.get(query)
                        .mergeFrom(summaries.get(query).build())
                        .build())
                .toList();
    }

    private LocalSearcher searcherFor(SearchSpec spec) {
        return new LocalSearcher(space, segments, spec);
    }

    private List<IndexQuery> queries(List<Value> values, SearchSpec spec) {
        return IntStream.range(0, values.size())
                .mapToObj(i -> query(values.get(i), i, spec))
                .toList();
    }

    private IndexQuery query(Value value, int position, SearchSpec spec) {
        try {
            return new IndexQuery(Values.toQueryPoint(value, space, schema), spec.pruning());
        } catch (InvalidInputException error) {
            throw new InvalidQueryException(position, String.valueOf(error.getMessage()));
        }
    }

    private Hit.Builder addPayload(Hit.Builder hit) {
        return hit.putAllPayload(payloads.getOrDefault(hit.getId(), Map.of()));
    }
}
