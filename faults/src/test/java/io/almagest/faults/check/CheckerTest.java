package io.almagest.faults.check;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Floats;
import io.almagest.model.ShardHash;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Histories from a store in memory, into which one bug at a time is planted. */
class CheckerTest {
    private static final int OBJECTS = 60;

    enum Bug {
        NONE(""),
        LOSES_A_WRITE("was written"),
        LOSES_A_WRITE_THAT_IS_LATER_OVERWRITTEN("lost write"),
        SCANS_AN_UNSENT_WRITE("phantom write"),
        UNDOES_A_DELETE("was deleted"),
        LAGS_IN_STRONG_READS("a STRONG"),
        IGNORES_TOKENS("a TOKEN"),
        FORGETS_ITS_OWN_WRITES("a READ_YOUR_WRITES"),
        MISSES_A_NEIGHBOUR("misses object"),
        REPEATS_A_HIT("twice"),
        MISSTATES_A_DISTANCE("has Found"),
        HIDES_A_MISSING_SHARD("misses object"),
        CALLS_A_STALE_ANSWER_EXACT("exact: true"),
        LETS_A_REPLICA_DIVERGE("checksums"),
        REFUSES_EVERYTHING("no overwrite was acknowledged");

        final String symptom;

        Bug(String symptom) {
            this.symptom = symptom;
        }
    }

    private final Random random = new Random(1);
    private final History history = new History(OBJECTS, 2);
    private final Map<Integer, History.Write> store = new HashMap<>();

    @ParameterizedTest
    @EnumSource
    void itFindsEachPlantedBugAndNothingElse(Bug bug) {
        for (int round = 0; round < 400 && bug != Bug.REFUSES_EVERYTHING; round++) {
            Map<Integer, History.Write> before = Map.copyOf(store);
            History.Write write = history.begin(random.nextInt(OBJECTS), random.nextInt(4) == 0);
            // While a write is in flight, either state will do.
            search(bug, ReadMode.STRONG, before);
            scan(before, 0);
            if (!(bug == (write.deletes ? Bug.UNDOES_A_DELETE : Bug.LOSES_A_WRITE) && round > 380)
                    && !(bug == Bug.LOSES_A_WRITE_THAT_IS_LATER_OVERWRITTEN && round < 5)) {
                store.put(write.object, write);
            }
            search(bug, ReadMode.STRONG, store);
            scan(store, 0);
            history.acknowledge(write, 0);
            scan(store, bug == Bug.SCANS_AN_UNSENT_WRITE ? 1 : 0);
            search(bug, ReadMode.STRONG, bug == Bug.LAGS_IN_STRONG_READS ? before : store);
            search(bug, ReadMode.TOKEN, bug == Bug.IGNORES_TOKENS ? before : store);
            search(bug, ReadMode.READ_YOUR_WRITES, bug == Bug.FORGETS_ITS_OWN_WRITES ? before : store);
            search(bug, ReadMode.STALE, before);
        }
        List<String> violations = Checker.check(
                history,
                versions(store, 0),
                Map.of(0, List.of("a", "a"), 1, List.of("b", bug == Bug.LETS_A_REPLICA_DIVERGE ? "c" : "b")),
                2);

        if (bug == Bug.NONE) {
            assertThat(violations).isEmpty();
        } else {
            assertThat(violations).anyMatch(violation -> violation.contains(bug.symptom));
        }
        if (bug == Bug.LOSES_A_WRITE_THAT_IS_LATER_OVERWRITTEN) {
            assertThat(violations).noneMatch(violation -> violation.contains("the store has"));
            assertThat(Checker.checkReads(history)).isEqualTo(violations);
        }
    }

    private void scan(Map<Integer, History.Write> state, int versionsAhead) {
        history.add(new History.Scan(history.now(), history.now(), versions(state, versionsAhead)));
    }

    private static Map<Integer, Integer> versions(Map<Integer, History.Write> state, int ahead) {
        return state.values().stream()
                .filter(write -> !write.deletes)
                .collect(Collectors.toMap(write -> write.object, write -> write.version + ahead));
    }

    private void search(Bug bug, ReadMode mode, Map<Integer, History.Write> state) {
        long began = history.now();
        float[] query =
                Floats.toArray(random.ints(History.DIMENSION, 0, 16).boxed().toList());
        int k = 10 * random.nextInt(2);
        boolean partial = random.nextInt(4) == 0;
        List<History.Found> hits = state.values().stream()
                .filter(write -> !write.deletes && !(partial && ShardHash.shardOf("" + write.object, 2) == 1))
                .map(write -> new History.Found(
                        write.object,
                        write.version,
                        distance(query, write.vector()) + (bug == Bug.MISSTATES_A_DISTANCE ? 1e-9 : 0)))
                .sorted(Comparator.comparingDouble(History.Found::distance).thenComparing(hit -> "" + hit.object()))
                .skip(bug == Bug.MISSES_A_NEIGHBOUR ? 1 : 0)
                .filter(hit -> k > 0 || hit.distance() <= 16)
                .limit(k > 0 ? k : OBJECTS)
                .flatMap(hit -> Collections.nCopies(bug == Bug.REPEATS_A_HIT ? 2 : 1, hit).stream())
                .toList();
        List<Integer> missing = partial && bug != Bug.HIDES_A_MISSING_SHARD ? List.of(1) : List.of();
        boolean exact = missing.isEmpty() && (mode != ReadMode.STALE || bug == Bug.CALLS_A_STALE_ANSWER_EXACT);
        history.add(new History.Search(mode, 0, began, history.now(), query, k, 16, hits, exact, missing));
    }

    private static double distance(float[] a, float[] b) {
        return Math.sqrt(IntStream.range(0, a.length)
                .mapToDouble(i -> Math.pow(a[i] - b[i], 2))
                .sum());
    }
}
