package io.almagest.faults;

import io.almagest.faults.testbed.ClusterShape;

/** The kinds of fault that {@link Nemesis} injects. */
enum Fault {
    KILL_NODE,
    KILL_NODE_IN_RECOVERY,
    KILL_CONTROLLER,
    KILL_ZOOKEEPER,
    KILL_IN_MOVE,
    KILL_IN_SPLIT,
    KILL_ALL,
    PAUSE,
    CUT_OFF_LEADER,
    PARTITION,
    WIPE_DISK,
    TRUNCATE_FILES,
    FLIP_BITS,
    FILL_DISK,
    SWAP_ADDRESSES,
    REUSE_ADDRESS,
    FALSE_MAJORITY,
    POWER_CUT_NODE,
    POWER_CUT_ALL;

    /** Whether this fault can be injected into a cluster of this shape, and the cluster guarantees to survive it. */
    boolean appliesTo(ClusterShape shape) {
        return switch (this) {
            case WIPE_DISK, TRUNCATE_FILES, FLIP_BITS -> shape.replicas >= 3;
            case FALSE_MAJORITY -> shape.replicas == 5;
            default -> true;
        };
    }
}
