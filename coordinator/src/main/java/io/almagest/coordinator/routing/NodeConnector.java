package io.almagest.coordinator.routing;

import io.almagest.cluster.server.EventLoops;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.ManagedChannel;

/** Opens channels to shard nodes. */
interface NodeConnector {
    /** Opens a channel whose I/O runs on this one of the {@link EventLoops}. */
    ManagedChannel open(MemberRecord node, int loop);
}
