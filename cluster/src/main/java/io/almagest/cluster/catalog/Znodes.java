package io.almagest.cluster.catalog;

/** The layout of the catalog's ZooKeeper tree. It is a stored format, versioned by the record at its root. */
final class Znodes {
    /** Format 1 lacked {@link #SERVERS}. */
    static final int FORMAT = 2;

    /** A ClusterRecord. */
    static final String ROOT = "/almagest";

    /** A CollectionRecord under each name, with an empty child named by its id. */
    static final String COLLECTIONS = ROOT + "/collections";

    /** A BlobRecord under each id, with numbered chunks below it. */
    static final String BLOBS = ROOT + "/blobs";

    /** An ephemeral MemberRecord for each start of a shard node. */
    static final String NODES = ROOT + "/nodes";

    /** An ephemeral ServerRecord for each start of a shard node or coordinator. */
    static final String SERVERS = ROOT + "/servers";

    /** The controller election, under the cluster's id so that no stray coordinator of another cluster can win it. */
    static final String COORDINATORS = ROOT + "/coordinators";

    /** Under each node's id, a {@link Removal} for whatever it has yet to delete. */
    static final String DROPPED = ROOT + "/dropped";

    /** The ids of the nodes that are to hold no replica. */
    static final String DRAINING = ROOT + "/draining";

    private Znodes() {}
}
