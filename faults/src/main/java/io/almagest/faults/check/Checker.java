package io.almagest.faults.check;

import com.google.common.collect.Comparators;
import io.almagest.model.ShardHash;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds consistency violations in a {@link History}. While a search runs, each object may be at any version from the oldest
 * that the search's read mode allows to the newest that had been sent. The answer must equal a scan's for some such choice.
 */
public final class Checker {
    private static final int MAX_VIOLATIONS_PER_KIND = 20;

    private final History history;
    private final float[][][] vectors;

    private Checker(History history) {
        this.history = history;
        this.vectors = history.writes.stream()
                .map(writes -> writes.stream().map(History.Write::vector).toArray(float[][]::new))
                .toArray(float[][][]::new);
    }

    /**
     * Returns the first few violations.
     *
     * @param stored the version of each object that the store holds, once every write has been acknowledged
     * @param checksums the checksums of each shard's replicas
     */
    public static List<String> check(
            History history, Map<Integer, Integer> stored, Map<Integer, List<String>> checksums, int replicas) {
        Checker checker = new Checker(history);
        return limited(Stream.of(
                checker.livenessErrors(),
                checker.finalStateErrors(stored),
                checker.scanErrors(),
                checker.divergenceErrors(checksums, replicas),
                checker.searchErrors()));
    }

    /** Checks only what clients read, for a run whose cluster never recovered. The clients must have stopped. */
    public static List<String> checkReads(History history) {
        Checker checker = new Checker(history);
        return limited(Stream.of(checker.scanErrors(), checker.searchErrors()));
    }

    private static List<String> limited(Stream<Stream<String>> kinds) {
        return kinds.flatMap(violations -> violations.limit(MAX_VIOLATIONS_PER_KIND))
                .toList();
    }

    /** Requires some progress, because a store that refused every request would pass all the other checks. */
    private Stream<String> livenessErrors() {
        boolean wrote = history.writes.stream()
                .flatMap(List::stream)
                .anyMatch(write -> write.version > 0 && write.acknowledged != Long.MAX_VALUE);
        return Stream.concat(
                wrote ? Stream.empty() : Stream.of("no overwrite was acknowledged"),
                Arrays.stream(ReadMode.values())
                        .filter(mode -> history.searches.stream()
                                .noneMatch(search ->
                                        search.mode() == mode && !search.hits().isEmpty()))
                        .map(mode -> "no " + mode + " search found anything"));
    }

    private Stream<String> finalStateErrors(Map<Integer, Integer> stored) {
        return history.writes.stream()
                .filter(writes -> !writes.isEmpty())
                .map(writes -> writes.get(writes.size() - 1))
                .filter(last -> !Objects.equals(stored.get(last.object), last.deletes ? null : last.version))
                .map(last -> "object " + last.object + (last.deletes ? " was deleted" : " was written") + " as version "
                        + last.version + ", but the store has version " + stored.get(last.object));
    }

    /** A scan shows a lost write that an overwrite would hide by the end of the run. */
    private Stream<String> scanErrors() {
        return history.scans.stream()
                .flatMap(scan ->
                        IntStream.range(0, history.objects()).boxed().flatMap(object -> error(scan, object).stream()));
    }

    private Optional<String> error(History.Scan scan, int object) {
        int oldestAllowed = lastVersion(object, write -> write.acknowledged < scan.began());
        int newestAllowed = lastVersion(object, write -> write.began < scan.ended());
        Integer found = scan.versions().get(object);
        List<History.Write> writes = history.writes.get(object);
        if (IntStream.rangeClosed(oldestAllowed, newestAllowed)
                .anyMatch(version ->
                        Objects.equals(found, version < 0 || writes.get(version).deletes ? null : version))) {
            return Optional.empty();
        }
        String seen = "a strong scan at time " + scan.began() + " found "
                + (found == null ? "no such object" : "version " + found);
        return Optional.of(
                found == null || found < oldestAllowed
                        ? "lost write: version " + oldestAllowed + " of object " + object + " was acknowledged at time "
                                + writes.get(oldestAllowed).acknowledged + ", but " + seen
                        : "phantom write: " + seen + " of object " + object + ", which had not been written");
    }

    private Stream<String> searchErrors() {
        return history.searches.stream().flatMap(this::errors);
    }

    private Stream<String> divergenceErrors(Map<Integer, List<String>> checksums, int replicas) {
        return IntStream.range(0, Collections.max(history.shardCounts)).boxed().flatMap(shard -> {
            List<String> sums = checksums.getOrDefault(shard, List.of());
            return sums.size() == replicas && Set.copyOf(sums).size() == 1 && !sums.contains("")
                    ? Stream.empty()
                    : Stream.of("the replicas of shard " + shard + " have the checksums " + sums);
        });
    }

    private Stream<String> errors(History.Search search) {
        return firstError(search)
                .map(error -> "a " + search.mode() + (search.k() == 0 ? " range" : " kNN") + " search at time "
                        + search.began() + " " + error)
                .stream();
    }

    private Optional<String> firstError(History.Search search) {
        Map<Integer, History.Found> hits = new HashMap<>();
        search.hits().forEach(hit -> hits.put(hit.object(), hit));
        if (hits.size() < search.hits().size()) {
            return Optional.of("has a hit twice");
        }
        if (search.exact() != (search.missingShards().isEmpty() && search.mode() != ReadMode.STALE)) {
            return Optional.of("has exact: " + search.exact() + ", and lacks the shards " + search.missingShards());
        }
        if (search.k() > 0 && (hits.size() > search.k() || !Comparators.isInOrder(search.hits(), Checker::compare))) {
            return Optional.of("has too many hits, or in the wrong order");
        }
        for (int object = 0; object < history.objects(); object++) {
            History.Found hit = hits.get(object);
            if (hit != null
                    ? !isAllowed(search, hit)
                    : !mayBeInMissingShard(search, object) && !mayBeOmitted(search, object)) {
                return Optional.of((hit != null ? "has " + hit : "misses object " + object) + ", whose versions "
                        + oldestAllowed(search, object) + " to " + newestAllowed(search, object) + " were allowed");
            }
        }
        return Optional.empty();
    }

    private boolean isAllowed(History.Search search, History.Found hit) {
        return hit.version() >= Math.max(0, oldestAllowed(search, hit.object()))
                && hit.version() <= newestAllowed(search, hit.object())
                && !history.writes.get(hit.object()).get(hit.version()).deletes
                && hit.equals(hitFor(search, hit.object(), hit.version()))
                && (search.k() > 0 || hit.distance() <= search.radius());
    }

    /** A partial answer does not say under which shard count it numbers its missing shards. */
    private boolean mayBeInMissingShard(History.Search search, int object) {
        return !search.missingShards().isEmpty()
                && history.shardCounts.stream()
                        .anyMatch(count -> search.missingShards().contains(ShardHash.shardOf("" + object, count)));
    }

    private boolean mayBeOmitted(History.Search search, int object) {
        for (int version = newestAllowed(search, object), oldestAllowed = oldestAllowed(search, object);
                version >= oldestAllowed;
                version--) {
            if (version < 0
                    || history.writes.get(object).get(version).deletes
                    || isOutsideResult(search, hitFor(search, object, version))) {
                return true;
            }
        }
        return false;
    }

    private static boolean isOutsideResult(History.Search search, History.Found object) {
        return search.k() == 0
                ? object.distance() > search.radius()
                : search.hits().size() == search.k()
                        && compare(object, search.hits().get(search.k() - 1)) > 0;
    }

    /** The last version that the search is guaranteed to see, or −1 if it may see the state before the object's first write. */
    private int oldestAllowed(History.Search search, int object) {
        return lastVersion(
                object,
                write -> search.mode() != ReadMode.STALE
                        && write.acknowledged < search.began()
                        && (search.mode() != ReadMode.READ_YOUR_WRITES || write.coordinator == search.coordinator()));
    }

    private int newestAllowed(History.Search search, int object) {
        return lastVersion(object, write -> write.began < search.ended());
    }

    private int lastVersion(int object, Predicate<History.Write> matches) {
        List<History.Write> writes = history.writes.get(object);
        int version = writes.size() - 1;
        while (version >= 0 && !matches.test(writes.get(version))) {
            version--;
        }
        return version;
    }

    private History.Found hitFor(History.Search search, int object, int version) {
        double square = 0;
        for (int i = 0; i < History.DIMENSION; i++) {
            double difference = search.query()[i] - vectors[object][version][i];
            square += difference * difference;
        }
        return new History.Found(object, version, Math.sqrt(square));
    }

    private static int compare(History.Found a, History.Found b) {
        return a.distance() != b.distance()
                ? Double.compare(a.distance(), b.distance())
                : ("" + a.object()).compareTo("" + b.object());
    }
}
