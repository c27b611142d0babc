package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexCommitter;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexRecovery;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.index.term.Condition;
import io.almagest.index.term.TermSet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The index's files are a cache: whatever has happened to them, the answers are those of the objects offered. */
class RecoveryTest {
    private static final MergePolicy POLICY = Fixture.policy(100, 100_000);

    @TempDir
    Path directory;

    private final AtomicLong distances = new AtomicLong();
    private final Space space = new PluginSpace<>(new TestDistance("counted", Geometry.HILBERT, (a, b) -> {
        distances.incrementAndGet();
        return Math.sqrt(TestDistance.squaredEuclidean(a, b));
    }));
    private final Random random = new Random(1);
    private final PivotSet pivots = new PivotSet(space, 1, Shape.UNIFORM.sample(6, 4, random));
    private final Map<String, Datum> objects = Fixture.named(Shape.UNIFORM.sample(3000, 4, random));

    private final Map<String, TermSet> terms = new HashMap<>();

    private IndexCommitter reconcile(PivotSet under) {
        return new IndexRecovery(space, POLICY, directory, under)
                .reconcile(offer -> objects.keySet().forEach(id -> offer.accept(id, entryOf(id))));
    }

    private IndexEntry entryOf(String id) {
        return new IndexEntry(space.point(objects.get(id)), terms.getOrDefault(id, TermSet.NONE));
    }

    private Fixture recover(PivotSet under) {
        return new Fixture(space, reconcile(under).index(), objects);
    }

    /** Resumes from a commit point, and notes which objects that looks up. */
    private Optional<Fixture> resume(UUID commit, Set<String> changed, Set<String> lookedUp) {
        return new IndexRecovery(space, POLICY, directory, pivots)
                .resume(commit, changed, id -> {
                    lookedUp.add(id);
                    return objects.containsKey(id) ? Optional.of(entryOf(id)) : Optional.empty();
                })
                .map(resumed -> new Fixture(space, resumed.index(), objects));
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.sorted().toList();
        }
    }

    private void assertExact(Fixture fixture) {
        assertThat(fixture.index.snapshot().objects()).isEqualTo(objects.size());
        fixture.assertEqualsScan(Shape.UNIFORM.next(4, random), 3000);
        fixture.assertEqualsScan(Shape.UNIFORM.next(4, random), 5);
    }

    @Test
    void aRestartComputesNoDistance() throws IOException {
        recover(pivots).index.forceMerge();
        List<Path> files = files();
        distances.set(0);

        Fixture restarted = recover(pivots);
        restarted.index.forceMerge();

        assertThat(distances).hasValue(0);
        assertThat(restarted.index.snapshot().indexedObjects()).isEqualTo(3000);
        assertThat(files()).hasSameSizeAs(restarted.index.snapshot().segments()).isEqualTo(files);
        assertExact(restarted);
    }

    @Test
    void objectsThatChangedSinceAreNotTakenFromTheFiles() {
        recover(pivots).index.forceMerge();
        objects.keySet().removeIf(id -> id.contains("7"));
        objects.replaceAll((id, value) -> id.contains("3") ? Shape.UNIFORM.next(4, random) : value);

        assertExact(recover(pivots));
    }

    @Test
    void termsThatChangedSinceAreNotTakenFromTheFiles() {
        TermSet marked = TermSet.of(List.of(new byte[] {1}));
        terms.putAll(Map.of("'1'", marked, "'2'", marked));
        recover(pivots).index.forceMerge();
        terms.remove("'1'");
        terms.put("'3'", marked);

        Condition isMarked = new Condition.AnyTermIn(List.of(new Condition.TermRange(new byte[] {1}, new byte[] {2})));

        assertThat(recover(pivots).index.snapshot().matching(isMarked).stream().flatMap(Segment::liveIds))
                .containsExactlyInAnyOrder("'2'", "'3'");
    }

    @Test
    void tablesOfOtherPivotsAreNotUsed() {
        recover(pivots).index.forceMerge();

        Fixture restarted = recover(new PivotSet(space, 1, Shape.UNIFORM.sample(6, 4, random)));

        assertThat(restarted.index.snapshot().indexedObjects()).isZero();
        assertExact(restarted);
    }

    @Test
    void damagedTruncatedRepeatedAndNewerFilesAreRebuilt() throws IOException {
        recover(pivots).index.forceMerge();
        List<Path> files = files();
        List<byte[]> contents = new ArrayList<>();
        for (Path file : files) {
            contents.add(Files.readAllBytes(file));
            Files.delete(file);
        }
        Files.write(directory.resolve("copy-1"), contents.get(0));
        Files.write(directory.resolve("copy-2"), contents.get(0));
        Files.write(directory.resolve("truncated"), Arrays.copyOf(contents.get(1), 5000));
        contents.get(1)[4]++;
        Files.write(directory.resolve("newer"), contents.get(1));
        contents.get(2)[5000] ^= 1;
        Files.write(directory.resolve("flipped"), contents.get(2));

        Fixture restarted = recover(pivots);

        assertThat(files())
                .filteredOn(file -> !file.toString().endsWith(".segment"))
                .singleElement()
                .asString()
                .contains("copy-");
        assertExact(restarted);
        restarted.index.forceMerge();
        assertThat(restarted.index.snapshot().indexedObjects()).isEqualTo(3000);
    }

    @Test
    void aCommitPointNeedsOnlyTheBufferedAndChangedObjects() {
        IndexCommitter committer = reconcile(pivots);
        committer.index().forceMerge();
        objects.remove("'1'");
        objects.put("buffered", Shape.UNIFORM.next(4, random));
        committer.index().write(Map.of("buffered", entryOf("buffered")), List.of("'1'"));
        UUID commit = UUID.randomUUID();
        committer.commit(commit);
        objects.remove("'2'");
        objects.put("'3'", Shape.UNIFORM.next(4, random));

        Set<String> lookedUp = new HashSet<>();
        assertExact(resume(commit, Set.of("'2'", "'3'"), lookedUp).orElseThrow());
        assertThat(lookedUp).containsExactlyInAnyOrder("buffered", "'2'", "'3'");
    }

    @Test
    void theFilesOfACommitPointOutliveTheirMergeUntilTheNext() throws IOException {
        IndexCommitter committer = reconcile(pivots);
        UUID first = UUID.randomUUID();
        committer.commit(first);
        List<Path> committed = files();
        committer.index().forceMerge();
        assertThat(files()).containsAll(committed);
        assertThat(committer.retiredBytes()).isPositive();

        UUID second = UUID.randomUUID();
        committer.commit(second);
        committer.keepOnly(second);
        assertThat(files())
                .doesNotContainAnyElementsOf(committed)
                .hasSize(committer.index().snapshot().segments().size() + 1);
        assertThat(resume(first, Set.of(), new HashSet<>())).isEmpty();
        assertExact(resume(second, Set.of(), new HashSet<>()).orElseThrow());
    }

    @Test
    void aCommitPointIsNotUsedIfAnyOfItsFilesIsDamagedOrMissing() throws IOException {
        IndexCommitter committer = reconcile(pivots);
        committer.index().forceMerge();
        UUID commit = UUID.randomUUID();
        committer.commit(commit);
        for (Path file : files()) {
            byte[] intact = Files.readAllBytes(file);
            Files.delete(file);
            assertThat(resume(commit, Set.of(), new HashSet<>())).isEmpty();
            byte[] flipped = intact.clone();
            flipped[flipped.length - 1] ^= 1;
            Files.write(file, flipped);
            assertThat(resume(commit, Set.of(), new HashSet<>())).isEmpty();
            Files.write(file, intact);
        }
        assertExact(resume(commit, Set.of(), new HashSet<>()).orElseThrow());
    }

    @Test
    void aMergeKeepsNoneOfAPluginsDecodedValuesOnTheHeap() {
        LiveIndex index = recover(pivots).index;
        List<Segment> sources = index.snapshot().segments();
        index.forceMerge();
        assertThat(sources)
                .allSatisfy(source -> assertThat(source.points().decoded()).containsOnlyNulls());
    }

    @Test
    void aCancelledMergeLeavesNoFileAndLosesNothing() throws IOException {
        Fixture fixture = recover(pivots);
        List<Path> before = files();
        assertThatThrownBy(() -> fixture.index.forceMerge(() -> {
                    if (directory.toFile().list().length >= before.size() + 2) {
                        throw new CancellationException();
                    }
                }))
                .isInstanceOf(CancellationException.class);
        assertThat(files()).isEqualTo(before);
        assertExact(fixture);
    }

    @Test
    void withoutPivotsFullBuffersStillLeaveTheHeap() throws IOException {
        Fixture unindexed = recover(null);

        assertThat(files()).isNotEmpty();
        assertExact(unindexed);
    }
}
