package io.almagest.cli.job;

import io.almagest.cli.search.QueryPipeline;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Searches a collection for the nearest neighbours of its own objects. */
record NearestJoin(RemoteCollection collection, KnnBatchRequest search, BiConsumer<DataObject, List<Hit>> receiver)
        implements QueryPipeline.Handler<DataObject, KnnResponse> {

    /** Passes each object to the receiver with its hits, in order and on the calling thread. */
    void run(Stream<DataObject> objects) {
        QueryPipeline.run(objects.iterator(), search.getK(), this);
    }

    @Override
    public int bytesOf(DataObject object) {
        return object.getSerializedSize();
    }

    @Override
    public List<KnnResponse> answer(List<DataObject> batch) {
        return collection.knnBatch(search.toBuilder()
                .addAllQueries(batch.stream().map(DataObject::getValue).toList())
                .build());
    }

    @Override
    public void write(List<DataObject> objects, List<KnnResponse> answers) {
        for (int i = 0; i < objects.size(); i++) {
            receiver.accept(objects.get(i), answers.get(i).getHitsList());
        }
    }

    @Override
    public void answerAndWrite(DataObject object) {
        write(List.of(object), answer(List.of(object)));
    }
}
