package io.almagest.cli.job;

import io.almagest.cli.search.QueryBatcher;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import java.util.List;
import java.util.function.BiConsumer;

/** Asks a collection for the neighbours of its own objects, a batch at a time. */
final class SelfJoin {
    private SelfJoin() {}

    /** The request lacks only its queries. */
    static void run(JobCommand.Work work, KnnBatchRequest request, BiConsumer<DataObject, List<Hit>> receiver) {
        QueryBatcher<DataObject> batches = new QueryBatcher<>(request.getK(), batch -> {
            List<KnnResponse> answers = work.collection()
                    .knnBatch(request.toBuilder()
                            .addAllQueries(
                                    batch.stream().map(DataObject::getValue).toList())
                            .build());
            for (int i = 0; i < batch.size(); i++) {
                receiver.accept(batch.get(i), answers.get(i).getHitsList());
            }
        });
        work.objects().forEach(object -> batches.add(object, object.getSerializedSize()));
        batches.flush();
    }
}
