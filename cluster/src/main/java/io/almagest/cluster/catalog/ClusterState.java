package io.almagest.cluster.catalog;

import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.apache.curator.framework.CuratorFramework;
import org.apache.zookeeper.data.Stat;

/**
 * The catalog and the live shard nodes at about one moment. Immutable.
 *
 * @param collections by name, in order
 * @param nodes by id, in order
 */
public record ClusterState(Map<String, CollectionRecord> collections, Map<String, MemberRecord> nodes) {
    static ClusterState read(CuratorFramework zooKeeper) throws Exception {
        // Later reads of this session queue behind the sync, so they are no older than the ensemble's leader.
        zooKeeper.sync().forPath(Znodes.ROOT);
        Map<String, CollectionRecord> collections = new TreeMap<>();
        for (String name : zooKeeper.getChildren().forPath(Znodes.COLLECTIONS)) {
            CollectionRecord collection = Catalog.read(zooKeeper, name, new Stat());
            if (collection != null) {
                collections.put(name, collection);
            }
        }
        return new ClusterState(Collections.unmodifiableMap(collections), readNodes(zooKeeper));
    }

    /** A node that restarts before its old session expires is there twice, and the later entry counts. */
    private static Map<String, MemberRecord> readNodes(CuratorFramework zooKeeper) throws Exception {
        Map<Long, MemberRecord> oldestFirst = new TreeMap<>();
        for (String start : zooKeeper.getChildren().forPath(Znodes.NODES)) {
            Stat stat = new Stat();
            byte[] data = ZooKeeperSession.readIfPresent(zooKeeper, Znodes.NODES + "/" + start, stat);
            if (data != null) {
                oldestFirst.put(stat.getCzxid(), MemberRecord.parseFrom(data));
            }
        }
        Map<String, MemberRecord> nodes = new TreeMap<>();
        oldestFirst.values().forEach(member -> nodes.put(member.getNodeId(), member));
        return Collections.unmodifiableMap(nodes);
    }
}
