package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Protocol;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import java.util.Collection;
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
        return new ClusterState(Map.of(), Map.of(), Set.of())
                .reread(zooKeeper, clusterId, zooKeeper.getChildren().forPath(Znodes.COLLECTIONS));
    }
    /** Reads the nodes, and the collections with these names. The other collections stay as they are in this state. */
    ClusterState reread(CuratorFramework zooKeeper, String clusterId, Collection<String> names) throws Exception {
        Map<String, CollectionRecord> latest = new TreeMap<>(collections);
        for (String name : names) {
            CollectionRecord collection = Catalog.read(zooKeeper, name, new Stat());
            if (collection == null) {
                latest.remove(name);
            } else {
                latest.put(name, collection);
            }
        }
        return new ClusterState(
                Collections.unmodifiableMap(latest),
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
                .filter(member -> member.getClusterId().equals(clusterId) && member.getProtocol() == Protocol.VERSION)
                .forEach(member -> nodes.put(member.getNodeId(), member));
        return Collections.unmodifiableMap(nodes);
    }

    public Set<String> collectionIds() {
        return collections.values().stream().map(CollectionRecord::getId).collect(Collectors.toSet());
    }
}
