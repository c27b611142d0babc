package io.almagest.cluster.catalog;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.api.transaction.CuratorOp;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.data.Stat;
import org.jspecify.annotations.Nullable;

/** Reads and changes collection records. Every change is a compare-and-set on the record's version. */
public final class Catalog {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,127}");

    private final ZooKeeperSession session;

    public Catalog(ZooKeeperSession session) {
        this.session = session;
    }

    /** A name becomes part of a ZooKeeper path, so only these characters are allowed. */
    public static String checkName(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new InvalidInputException("the collection name " + Quoting.quote(name)
                    + " must be 1 to 128 of A-Z, a-z, 0-9, '_', '.' and '-', and start with a letter or digit");
        }
        return name;
    }

    public static StatusRuntimeException noSuchCollection(String name) {
        return ErrorCode.NO_SUCH_COLLECTION.because(
                "there is no collection '" + name + "'", Map.of("collection", name));
    }

    /** Returns false if the name is taken. */
    public boolean create(CollectionRecord collection) {
        // A retry after a lost reply finds its own record.
        return session.call(zooKeeper -> commit(
                        zooKeeper,
                        List.of(
                                zooKeeper
                                        .transactionOp()
                                        .create()
                                        .forPath(path(collection.getName()), collection.toByteArray()),
                                zooKeeper.transactionOp().create().forPath(idMarkerPath(collection)))))
                || find(collection.getName())
                        .filter(found -> found.getId().equals(collection.getId()))
                        .isPresent();
    }

    /** Reads a record after syncing with the ensemble's leader, so the result is current. */
    public Optional<CollectionRecord> find(String name) {
        return session.call(zooKeeper -> {
            zooKeeper.sync().forPath(Znodes.ROOT);
            return Optional.ofNullable(read(zooKeeper, name, new Stat()));
        });
    }

    /**
     * Changes a collection's latest record, retrying on a conflict, and returns the result. The change must be
     * idempotent: if a reply is lost, it is applied to its own result.
     */
    public CollectionRecord update(CollectionRecord collection, UnaryOperator<CollectionRecord> change) {
        return session.call(zooKeeper -> {
            while (true) {
                Stat stat = new Stat();
                CollectionRecord latest = read(zooKeeper, collection.getName(), stat);
                if (latest == null || !latest.getId().equals(collection.getId())) {
                    throw noSuchCollection(collection.getName());
                }
                CollectionRecord changed = change.apply(latest);
                if (changed.equals(latest) || commit(zooKeeper, replaceOps(zooKeeper, stat, changed))) {

                    return changed;
                }
            }
        });
    }

    /**
     * Removes a collection, and returns its last record. The same transaction leaves a tombstone ({@link Removal}) for
     * each node with a shard of it. Nodes delete data only for a tombstone, never because a record is missing.
     */
    public CollectionRecord drop(String name) {
        return session.call(zooKeeper -> {
            while (true) {
                Stat stat = new Stat();
                CollectionRecord latest = read(zooKeeper, name, stat);
                if (latest == null) {
                    throw noSuchCollection(name);
                }
                List<CuratorOp> steps = new ArrayList<>();
                steps.add(zooKeeper.transactionOp().delete().forPath(idMarkerPath(latest)));
                steps.add(zooKeeper
                        .transactionOp()
                        .delete()
                        .withVersion(stat.getVersion())
                        .forPath(path(name)));

                for (String node : Placements.holders(latest)) {
                    steps.add(createRemoval(zooKeeper, node, new Removal(latest.getId(), OptionalInt.empty())));
                }

                if (commit(zooKeeper, steps)) {
                    return latest;
                }
            }
        });
    }

    /**
     * Compare-and-set of a shard's placement: returns false if it is no longer the one in {@code seen}. A node that the
     * new placement omits gets a tombstone, and cannot join the shard again until it has deleted its replica.
     */
    public boolean compareAndSetPlacement(CollectionRecord seen, int shard, ShardPlacement next) {
        Removal removal = new Removal(seen.getId(), OptionalInt.of(shard));
        return session.call(zooKeeper -> {
            Stat stat = new Stat();
            CollectionRecord latest = read(zooKeeper, seen.getName(), stat);
            if (latest == null
                    || !latest.getId().equals(seen.getId())
                    || !latest.getShards(shard).equals(seen.getShards(shard))
                    || (!next.getJoining().isEmpty()
                            && zooKeeper.checkExists().forPath(removal.path(next.getJoining())) != null)) {
                return false;
            }
            ShardPlacement before = latest.getShards(shard);
            List<CuratorOp> steps = replaceOps(
                    zooKeeper,
                    stat,
                    latest.toBuilder()
                            .setShards(shard, next.toBuilder().setVersion(before.getVersion() + 1))
                            .build());
            for (String node : Placements.holders(before)) {
                if (!Placements.holders(next).contains(node)) {
                    steps.add(createRemoval(zooKeeper, node, removal));
                }
            }
            return commit(zooKeeper, steps);
        });
    }

    /** The tombstones of the replicas that this node has yet to delete. */
    public List<Removal> removalsFor(String node) {
        return session.call(zooKeeper -> zooKeeper.checkExists().forPath(removalsPath(node)) == null
                ? List.of()
                : zooKeeper.getChildren().forPath(removalsPath(node)).stream()
                        .map(Removal::parse)
                        .toList());
    }

    /** Deletes a tombstone, once the node has deleted the data. */
    public void confirmRemoval(String node, Removal removal) {
        session.delete(removal.path(node));
    }

    public void setDraining(String node, boolean draining) {
        if (draining) {
            session.call(
                    zooKeeper -> ZooKeeperSession.createIfAbsent(zooKeeper, Znodes.DRAINING + "/" + node, new byte[0]));
        } else {
            session.delete(Znodes.DRAINING + "/" + node);
        }
    }

    private static CuratorOp createRemoval(CuratorFramework zooKeeper, String node, Removal removal) throws Exception {
        ZooKeeperSession.createIfAbsent(zooKeeper, removalsPath(node), new byte[0]);
        return zooKeeper.transactionOp().create().forPath(removal.path(node));
    }

    private static List<CuratorOp> replaceOps(CuratorFramework zooKeeper, Stat read, CollectionRecord changed)
            throws Exception {
        return new ArrayList<>(List.of(
                zooKeeper.transactionOp().check().forPath(idMarkerPath(changed)),
                zooKeeper
                        .transactionOp()
                        .setData()
                        .withVersion(read.getVersion())
                        .forPath(path(changed.getName()), changed.toByteArray())));
    }

    static @Nullable CollectionRecord read(CuratorFramework zooKeeper, String name, Stat stat) throws Exception {
        byte[] data = ZooKeeperSession.readIfPresent(zooKeeper, path(name), stat);
        return data == null ? null : CollectionRecord.parseFrom(data);
    }

    /** Returns false if the transaction lost a race. */
    private static boolean commit(CuratorFramework zooKeeper, List<CuratorOp> steps) throws Exception {
        try {
            zooKeeper.transaction().forOperations(steps);
            return true;
        } catch (KeeperException.BadVersionException
                | KeeperException.NoNodeException
                | KeeperException.NodeExistsException e) {
            return false;
        }
    }

    private static String path(String name) {
        return Znodes.COLLECTIONS + "/" + checkName(name);
    }

    private static String removalsPath(String node) {
        return Znodes.DROPPED + "/" + node;
    }

    /** Versions start again when a name is reused, so a transaction also checks for this child, named by the id. */
    private static String idMarkerPath(CollectionRecord collection) {
        return path(collection.getName()) + "/" + collection.getId();
    }
}
