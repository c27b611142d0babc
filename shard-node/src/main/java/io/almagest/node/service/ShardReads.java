package io.almagest.node.service;

import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.index.term.Condition;
import io.almagest.model.Chunker;
import io.almagest.model.Conditions;
import io.almagest.model.FieldNames;
import io.almagest.model.Limits;
import io.almagest.model.PayloadTerms;
import io.almagest.node.shard.FilterMatches;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.Page;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.Sample;
import io.almagest.v1.DataObject;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Streams the objects that a read selects. */
final class ShardReads {
    private ShardReads() {}

    static void stream(ReadRequest request, ShardView view, FlowControlledStream<ReadResponse> out) {
        Chunker<DataObject> chunks = new Chunker<>(objects ->
                out.send(ReadResponse.newBuilder().addAllObjects(objects).build()));
        Consumer<DataObject> send = object -> chunks.add(object, object.getSerializedSize());
        Condition condition = request.hasFilter() ? Conditions.of(request.getFilter()) : null;
        ReadResponse.Builder last = ReadResponse.newBuilder().setPosition(view.position());
        switch (request.getSelectionCase()) {
            case IDS ->
                request.getIds()
                        .getIdsList()
                        .forEach(id -> view.objects().get(id).ifPresent(send));
            case SAMPLE -> sample(request.getSample(), view, send);
            case PAGE -> page(request.getPage(), view, condition).forEach(send);
            case FIELDS -> last.setFields(fields(view).toWire());
            case SELECTION_NOT_SET ->
                last.setCount(
                        condition == null ? view.index().objects() : FilterMatches.count(view.index(), condition));
        }
        chunks.flush();
        out.send(last.build());
    }

    /**
     * Lists the payload fields. The index abridges long names, so it only supplies one object for each field, and the
     * full names come from the store.
     */
    private static FieldNames fields(ShardView view) {
        FieldNames names = new FieldNames();
        view.index()
                .idPerTermGroup(PayloadTerms::endOfField)
                .distinct()
                .takeWhile(id -> !names.isTruncated())
                .forEach(id -> names.add(
                        view.objects().get(id).orElseThrow().getPayloadMap().keySet()));
        return names;
    }

    private static void sample(Sample sample, ShardView view, Consumer<DataObject> send) {
        long bytes = 0;
        for (String id : view.index().sample(sample.getSize(), sample.getSeed())) {
            DataObject object = view.objects().get(id).orElseThrow().toBuilder()
                    .clearPayload()
                    .build();
            send.accept(object);
            bytes += object.getSerializedSize();
            if (bytes >= sample.getBytes()) {
                return;
            }
        }
    }

    private static List<DataObject> page(Page page, ShardView view, @Nullable Condition condition) {
        List<DataObject> objects = new ArrayList<>();
        AtomicLong bytes = new AtomicLong();
        Predicate<DataObject> take = object -> {
            objects.add(object);
            return objects.size() < page.getSize() && bytes.addAndGet(object.getSerializedSize()) < Limits.CHUNK_BYTES;
        };
        if (condition == null) {
            view.objects().scanAfter(page.getAfter(), take);
        } else {
            FilterMatches.scanAfter(page.getAfter(), view, condition, take);
        }
        return objects;
    }
}
