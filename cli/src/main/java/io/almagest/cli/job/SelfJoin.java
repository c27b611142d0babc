package io.almagest.cli.job;

import io.almagest.cli.search.QueryBatcher;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import java.util.List;
import java.util.function.BiConsumer;

/** Searches a collection for the neighbours of its own objects, a batch at a time. */
final class SelfJoin {
    private SelfJoin() {}

    /** @param request a template, to which each batch's queries are added */
    static void run(JobCommand.JobContext job, KnnBatchRequest request, BiConsumer<DataObject, List<Hit>> receiver) {
        QueryBatcher<DataObject> batcher = new QueryBatcher<>(request.getK(), batch -> {
            List<KnnResponse> results = job.collection()
                    .knnBatch(request.toBuilder()
                            .addAllQueries(
                                    batch.stream().map(DataObject::getValue).toList())
                            .build());
            for (int i = 0; i < batch.size(); i++) {
                receiver.accept(batch.get(i), results.get(i).getHitsList());
            }
        });
        job.objects().forEach(object -> batcher.add(object, object.getSerializedSize()));
        batcher.flush();
    }
}
