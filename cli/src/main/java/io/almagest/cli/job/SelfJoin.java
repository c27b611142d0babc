package io.almagest.cli.job;

import io.almagest.client.RemoteCollection;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** Asks a collection for the neighbours of its own objects, a batch at a time. */
final class SelfJoin {
    private static final int QUERIES_PER_BATCH = 256;
    private static final int HITS_PER_BATCH = 20_000;
    private static final int BYTES_PER_BATCH = 8 << 20;

    private final RemoteCollection collection;
    private final KnnBatchRequest request;
    private final BiConsumer<DataObject, List<Hit>> receiver;
    private final List<DataObject> batch = new ArrayList<>();
    private long bytes;

    private SelfJoin(RemoteCollection collection, KnnBatchRequest request, BiConsumer<DataObject, List<Hit>> receiver) {
        this.collection = collection;
        this.request = request;
        this.receiver = receiver;
    }

    /** The request lacks only its queries. */
    static void run(JobCommand.Work work, KnnBatchRequest request, BiConsumer<DataObject, List<Hit>> receiver) {
        SelfJoin join = new SelfJoin(work.collection(), request, receiver);
        work.objects().forEach(join::add);
        join.flush();
    }

    private void add(DataObject object) {
        batch.add(object);
        bytes += object.getSerializedSize();
        if (batch.size() >= Math.min(QUERIES_PER_BATCH, HITS_PER_BATCH / request.getK()) || bytes > BYTES_PER_BATCH) {
            flush();
        }
    }

    private void flush() {
        List<KnnResponse> answers = collection.knnBatch(request.toBuilder()
                .addAllQueries(batch.stream().map(DataObject::getValue).toList())
                .build());
        for (int i = 0; i < batch.size(); i++) {
            receiver.accept(batch.get(i), answers.get(i).getHitsList());
        }
        batch.clear();
        bytes = 0;
    }
}
