package io.almagest.faults.testbed;

/** The kinds of cluster that faults are injected into. Each has more nodes than replicas, so that replicas can move. */
public enum ClusterShape {
    THREE_REPLICAS(4, 3, 0),
    FIVE_REPLICAS(6, 5, 0),
    ONE_REPLICA(3, 1, 0),
    MANY_COLLECTIONS(4, 3, 24),

    /** With TLS, API keys and ZooKeeper's ACLs. */
    SECURED(4, 3, 0);

    public final int nodes;
    public final int replicas;

    /** The number of single-shard collections that sit idle beside the collection under load. */
    public final int idleCollections;

    ClusterShape(int nodes, int replicas, int idleCollections) {
        this.nodes = nodes;
        this.replicas = replicas;
        this.idleCollections = idleCollections;
    }

    /** Assigns the shapes to seeds round-robin, starting at seed 1. */
    public static ClusterShape ofSeed(long seed) {
        return values()[Math.floorMod(seed - 1, values().length)];
    }
}
