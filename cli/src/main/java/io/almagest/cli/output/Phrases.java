package io.almagest.cli.output;

import io.almagest.v1.Collection;
import java.util.ArrayList;
import java.util.List;

/** Phrases that several commands use. */
public final class Phrases {
    private Phrases() {}

    public static String count(long count, String noun) {
        // String.format would be slow here: a table of results has three counts for each query.
        StringBuilder phrase = new StringBuilder().append(count);
        for (int comma = phrase.length() - 3; comma > (count < 0 ? 1 : 0); comma -= 3) {
            phrase.insert(comma, ',');
        }
        return phrase.append(' ').append(noun).append(count == 1 ? "" : "s").toString();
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
