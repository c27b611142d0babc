package io.almagest.faults;

import io.almagest.client.Data;
import io.almagest.faults.testbed.FaultCluster;
import io.almagest.faults.testbed.Journal;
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

    private final FaultCluster rig;
    private final Map<String, List<DataObject>> written = new LinkedHashMap<>();

    private IdleCollections(FaultCluster rig) {
        this.rig = rig;
    }

    /** As many as the rig's shape has. */
    static IdleCollections create(FaultCluster rig, long seed) {
        IdleCollections idle = new IdleCollections(rig);
        Random random = new Random(seed);
        for (int number = 0; number < rig.shape.idleCollections; number++) {
            String name = "idle-" + number;
            List<DataObject> objects = IntStream.range(0, OBJECTS)
                    .mapToObj(id -> Data.object(
                            "" + id, Data.vector(random.nextFloat(), random.nextFloat()), Map.of("in", name)))
                    .toList();
            rig.create(name, 1);
            rig.client.collection(name).upsert(objects);
            idle.written.put(name, objects);
        }
        return idle;
    }

    /** Returns the violations. */
    List<String> verify() {
        if (written.isEmpty()) {
            return List.of();
        }
        List<String> violations = new ArrayList<>();
        List<ShardStatus> replicas = rig.replicasWithChecksums();
        written.forEach((name, objects) -> {
            List<DataObject> stored = rig.retry(
                    "a strong scan of " + name + " succeeds",
                    () -> rig.client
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
        Journal.say(written.size() + " idle collections checked");
        return violations;
    }
}
