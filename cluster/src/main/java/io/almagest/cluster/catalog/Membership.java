package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Protocol;
import io.almagest.stored.v1.MemberRecord;
import java.io.IOException;
import java.util.UUID;
import org.apache.curator.framework.recipes.nodes.PersistentNode;

/** A shard node's registration in the cluster: an ephemeral znode, created again in each new ZooKeeper session. */
public final class Membership implements AutoCloseable {

    private final PersistentNode znode;

    private Membership(PersistentNode znode) {
        this.znode = znode;
    }

    /** The path is new for each start: a path that an earlier start still owns would vanish with its session. */
    public static Membership join(ZooKeeperSession session, MemberRecord node) {
        MemberRecord member = node.toBuilder()
                .setStartId(UUID.randomUUID().toString())
                .setClusterId(session.clusterId())
                .setProtocol(Protocol.VERSION)
                .build();

        String path = Znodes.NODES + "/" + member.getNodeId() + "_" + member.getStartId();
        return new Membership(session.register(path, member.toByteArray()));
    }

    @Override
    public void close() throws IOException {
        znode.close();
    }
}
