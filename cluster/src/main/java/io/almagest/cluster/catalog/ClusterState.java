package io.almagest.cluster.catalog;

import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.curator.framework.CuratorFramework;
import org.apache.zookeeper.data.Stat;

/**
 * The catalog and the live shard nodes at about one moment. Immutable.
 *
 * @param collections by name, in order
 * @param nodes by id, in order
 * @param draining the ids of the nodes that are to hold no replica, live or not
 */
public record ClusterState(
        Map<String, CollectionRecord> collections, Map<String, MemberRecord> nodes, Set<String> draining) {
    static ClusterState read(CuratorFramework zooKeeper, String clusterId) throws Exception {
        // Later reads of this session queue behind the sync, so they are no older than the ensemble's leader.
        zooKeeper.sync().forPath(Znodes.ROOT);
        Map<String, CollectionRecord> collections = new TreeMap<>();
        for (String name : zooKeeper.getChildren().forPath(Znodes.COLLECTIONS)) {
            CollectionRecord collection = Catalog.read(zooKeeper, name, new Stat());
            if (collection != null) {
                collections.put(name, collection);
            }
        }
        return new ClusterState(
                Collections.unmodifiableMap(collections),
                readNodes(zooKeeper, clusterId),
                Set.copyOf(zooKeeper.getChildren().forPath(Znodes.DRAINING)));
    }

    /** A node that restarts before its old session expires is there twice, and the later entry counts. */
    private static Map<String, MemberRecord> readNodes(CuratorFramework zooKeeper, String clusterId) throws Exception {
        Map<Long, MemberRecord> oldestFirst = new TreeMap<>();
        for (String start : zooKeeper.getChildren().forPath(Znodes.NODES)) {
            Stat stat = new Stat();
            byte[] data = ZooKeeperSession.readIfPresent(zooKeeper, Znodes.NODES + "/" + start, stat);
            if (data != null) {
                oldestFirst.put(stat.getCzxid(), MemberRecord.parseFrom(data));
            }
        }
        Map<String, MemberRecord> nodes = new TreeMap<>();
        oldestFirst.values().stream()
                .filter(member -> member.getClusterId().equals(clusterId))
                .forEach(member -> nodes.put(member.getNodeId(), member));
        return Collections.unmodifiableMap(nodes);
    }

    public Set<String> collectionIds() {
        return collections.values().stream().map(CollectionRecord::getId).collect(Collectors.toSet());
    }
}
