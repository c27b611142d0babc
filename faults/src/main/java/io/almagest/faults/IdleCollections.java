package io.almagest.faults;

import io.almagest.client.Data;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.RunLog;
import io.almagest.v1.Consistency;
import io.almagest.v1.DataObject;
import io.almagest.v1.ShardStatus;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/** Collections that are written once before the faults, and must be unchanged after them. */
final class IdleCollections {
    private static final int OBJECTS = 20;

    private final FaultCluster cluster;
    private final Map<String, List<DataObject>> written = new LinkedHashMap<>();

    private IdleCollections(FaultCluster cluster) {
        this.cluster = cluster;
    }

    /** Creates and fills as many collections as the cluster's shape asks for. */
    static IdleCollections create(FaultCluster cluster, long seed) {
        IdleCollections idle = new IdleCollections(cluster);
        Random random = new Random(seed);
        for (int number = 0; number < cluster.shape.idleCollections; number++) {
            String name = "idle-" + number;
            List<DataObject> objects = IntStream.range(0, OBJECTS)
                    .mapToObj(id -> Data.object(
                            "" + id, Data.vector(random.nextFloat(), random.nextFloat()), Map.of("in", name)))
                    .toList();
            cluster.create(name, 1);
            cluster.client.collection(name).upsert(objects);
            idle.written.put(name, objects);
        }
        return idle;
    }

    /** Checks each collection's objects and its replicas' checksums, and returns the violations. */
    List<String> verify() {
        if (written.isEmpty()) {
            return List.of();
        }
        List<String> violations = new ArrayList<>();
        List<ShardStatus> replicas = cluster.replicasWithChecksums();
        written.forEach((name, objects) -> {
            List<DataObject> stored = cluster.retry(
                    "a strong scan of " + name + " succeeds",
                    () -> cluster.client
                            .collection(name)
                            .withConsistency(Consistency.CONSISTENCY_STRONG)
                            .scan()
                            .toList());
            if (stored.size() != OBJECTS || !stored.containsAll(objects)) {
                violations.add(name + " has " + stored.size() + " objects, which are not the " + OBJECTS
                        + " that were written");
            }
            List<String> checksums = replicas.stream()
                    .filter(replica -> replica.getCollection().equals(name))
                    .map(ShardStatus::getChecksum)
                    .toList();
            if (Set.copyOf(checksums).size() != 1 || checksums.contains("")) {
                violations.add("the replicas of " + name + " have the checksums " + checksums);
            }
        });
        RunLog.info(written.size() + " idle collections checked");
        return violations;
    }
}
