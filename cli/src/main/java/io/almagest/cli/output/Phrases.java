package io.almagest.cli.output;

import io.almagest.v1.Collection;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Phrases that several commands use. */
public final class Phrases {
    private Phrases() {}

    public static String count(long count, String noun) {
        return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
    }

    public static String describe(Collection collection) {
        List<String> facts = new ArrayList<>(List.of(collection.getDistance()));
        if (collection.getDimension() > 0) {
            facts.add(count(collection.getDimension(), "dimension"));
        }
        facts.add(count(collection.getShards(), "shard"));
        if (collection.getReplicas() > 1) {
            facts.add(count(collection.getReplicas(), "replica"));
        }
        facts.add(count(collection.getObjects(), "object"));
        if (collection.getPivots() > 0) {
            facts.add(count(collection.getPivots(), "pivot"));
        }
        return collection.getName() + " (" + String.join(", ", facts) + ")";
    }
}
