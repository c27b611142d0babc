package io.almagest.cli.job;

import io.almagest.cli.output.SearchResult;
import io.almagest.cli.search.QueryPipeline;
import io.almagest.cli.search.RangeBuffer;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Searches a collection for the objects within a radius of its own objects. */
record RangeJoin(RemoteCollection collection, RangeRequest search, BiConsumer<DataObject, Hit> receiver)
        implements QueryPipeline.Handler<DataObject, List<Hit>> {

    private static final int HITS_PER_CHUNK = 10_000;

    /**
     * Passes each object to the receiver with each of its hits, on the calling thread. An object's hits come nearest
     * first, unless they are too many to buffer.
     */
    void run(Stream<DataObject> objects) {
        QueryPipeline.run(objects.iterator(), 1, this);
    }

    @Override
    public int bytesOf(DataObject object) {
        return object.getSerializedSize();
    }

    @Override
    public List<List<Hit>> answer(List<DataObject> batch) {
        return RangeBuffer.collect(
                        collection,
                        search,
                        batch.stream().map(DataObject::getValue).toList())
                .stream()
                .map(RangeJoin::sortedHits)
                .toList();
    }

    @Override
    public void write(List<DataObject> objects, List<List<Hit>> answers) {
        for (int i = 0; i < objects.size(); i++) {
            DataObject object = objects.get(i);
            answers.get(i).forEach(hit -> receiver.accept(object, hit));
        }
    }

    @Override
    public void answerAndWrite(DataObject object) {
        RangeResponse.Builder chunk = RangeResponse.newBuilder();
        Runnable flush = () -> {
            sortedHits(chunk.build()).forEach(hit -> receiver.accept(object, hit));
            chunk.clear();
        };
        collection.range(search.toBuilder().setQuery(object.getValue()).build(), hit -> {
            if (chunk.addHits(hit).getHitsCount() == HITS_PER_CHUNK) {
                flush.run();
            }
        });
        flush.run();
    }

    private static List<Hit> sortedHits(RangeResponse answer) {
        return SearchResult.of(answer).hits();
    }
}
