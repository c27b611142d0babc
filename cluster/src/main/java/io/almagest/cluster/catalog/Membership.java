package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.stored.v1.MemberRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.apache.curator.framework.recipes.nodes.PersistentNode;
import org.apache.zookeeper.CreateMode;

/** A shard node's presence in the cluster, renewed whenever its session is. */
public final class Membership implements AutoCloseable {
    private static final Duration JOIN_WAIT = Duration.ofSeconds(30);

    private final PersistentNode znode;

    private Membership(PersistentNode znode) {
        this.znode = znode;
    }

    /** The path is new for each start: a path that an earlier start still owns would vanish with its session. */
    public static Membership join(ZooKeeperSession session, MemberRecord node) {
        MemberRecord member = node.toBuilder()
                .setStartId(UUID.randomUUID().toString())
                .setClusterId(session.clusterId())
                .build();

        String path = Znodes.NODES + "/" + member.getNodeId() + "_" + member.getStartId();
        return Resources.start(resources -> {
            PersistentNode znode = resources.add(
                    new PersistentNode(session.client, CreateMode.EPHEMERAL, false, path, member.toByteArray()));
            znode.start();
            if (!session.call(unused -> znode.waitForInitialCreate(JOIN_WAIT.toSeconds(), TimeUnit.SECONDS))) {
                throw new StartupException(
                        "ZooKeeper did not register this node within " + JOIN_WAIT.toSeconds() + " s");
            }
            return new Membership(znode);
        });
    }

    @Override
    public void close() throws IOException {
        znode.close();
    }
}
