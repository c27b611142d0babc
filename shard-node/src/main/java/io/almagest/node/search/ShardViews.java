package io.almagest.node.search;

import io.almagest.node.shard.SearchView;
import io.almagest.node.v1.ShardAt;
import io.grpc.Deadline;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Where searches get their views of this node's shards. The caller closes a view. Safe for any thread. */
public interface ShardViews {
    /** A view as fresh as {@code shard} asks, if there is one to be had without blocking. */
    Optional<? extends SearchView> viewNow(String collectionId, ShardAt shard);

    /** Waits for a replica that is catching up. Empty if it is not serving, or is still behind at the deadline. */
    Optional<? extends SearchView> awaitView(String collectionId, ShardAt shard, Deadline deadline);

    /** How long a read waits for its replicas to catch up, before the coordinator fails over to others. */
    static Deadline catchUpDeadline() {
        return Deadline.after(500, TimeUnit.MILLISECONDS);
    }
}
