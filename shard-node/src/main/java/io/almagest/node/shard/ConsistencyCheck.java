package io.almagest.node.shard;

import io.almagest.node.store.DivergenceException;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.store.StoreView;
import io.almagest.stored.v1.ReplicaChecksum;
import io.almagest.stored.v1.WriteCommand;

/**
 * A replica's part in finding the replicas that release 0.1.0 let diverge. The controller puts two commands in the log:
 * at the first every replica computes its checksum, and the second carries the checksum that most of them had.
 */
final class ConsistencyCheck {
    private volatile boolean running;

    /** Whether the replica is computing a checksum, which for a large shard takes minutes. */
    boolean isRunning() {
        return running;
    }

    /**
     * Throws {@link DivergenceException} before the entry is applied, so that a restart detects the divergence again.
     */
    void apply(WriteCommand command, LogPosition entry, ObjectStore store) {
        if (command.getStartCheck()) {
            running = true;
            try (StoreView objects = store.view()) {
                store.recordCheck(ReplicaChecksum.newBuilder()
                        .setPosition(entry.index())
                        .setChecksum(objects.checksum())
                        .build());
            } finally {
                running = false;
            }
        }
        ReplicaChecksum agreed = command.getAgreedChecksum();
        if (command.hasAgreedChecksum()
                && agreed.getPosition() == store.lastCheck().getPosition()) {
            if (!agreed.equals(store.lastCheck())) {
                throw new DivergenceException("its objects had another checksum at entry " + agreed.getPosition());
            }
            store.markVerified();
        }
    }
}
