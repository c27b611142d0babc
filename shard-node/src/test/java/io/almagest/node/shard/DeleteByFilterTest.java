package io.almagest.node.shard;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.Storage;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import io.almagest.v1.IdList;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import io.grpc.Deadline;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Replicas must delete the same objects, whether or not their index has loaded when the log entry comes. */
class DeleteByFilterTest {
    private static final String LONG = "x".repeat(511);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void idsSelectTheSameObjects(boolean indexLoaded, @TempDir Path root) {
        WriteCommand.Builder upserts = WriteCommand.newBuilder();
        for (String id : List.of("7", "007", "Aa", "BB", LONG + "a", LONG + "b")) {
            upserts.addUpserts(DataObject.newBuilder()
                    .setId(id)
                    .setValue(Value.newBuilder().setText("text"))
                    .putPayload("id", PayloadValue.newBuilder().setText("7").build()));
        }
        Filter kept = Filter.newBuilder()
                .setIds(IdList.newBuilder().addAllIds(List.of("7", "Aa", LONG + "a", "unknown")))
                .build();
        WriteCommand.Builder delete = WriteCommand.newBuilder()
                .setDeleteWhere(
                        Filter.newBuilder().setNone(FilterList.newBuilder().addFilters(kept)));

        try (Storage storage = new Storage(root.resolve("native"), 64 << 20, 0);
                Indexer indexer = new Indexer(64 << 20);
                Shard shard = new Shard(new ShardKey("0".repeat(28), 0), new ShardFiles(root, storage), indexer)) {
            apply(shard, upserts, 1);
            if (indexLoaded) {
                serve(shard);
            }
            assertThat(apply(shard, delete, 2)).isEqualTo(3);

            serve(shard);
            try (ShardView view =
                    shard.view(2, Deadline.after(0, TimeUnit.SECONDS)).orElseThrow()) {
                List<String> stored = new ArrayList<>();
                view.objects().scanAfter("", object -> stored.add(object.getId()));
                assertThat(stored).containsExactly("7", "Aa", LONG + "a");
                assertThat(view.index().sample(10, 0)).containsExactlyInAnyOrderElementsOf(stored);
            }
        }
    }

    private static void serve(Shard shard) {
        shard.serve(Spaces.BUILT_IN.create(SpaceSettings.of("levenshtein")), null);
    }

    private static long apply(Shard shard, WriteCommand.Builder command, int index) {
        return shard.apply(
                        command.setWriteId(ByteString.copyFromUtf8("write " + index))
                                .build(),
                        new LogPosition(1, index))
                .getDeleted();
    }
}
