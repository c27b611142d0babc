package io.almagest.node.search;

import com.google.common.collect.Lists;
import io.almagest.cluster.server.InlinePolicy;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.segment.Segment;
import io.almagest.model.Limits;
import io.almagest.model.Values;
import io.almagest.model.search.LocalSearcher;
import io.almagest.model.search.SearchSpec;
import io.almagest.model.search.WireResults;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.Hit;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The node's side of one search: one query or a batch, over all the node's shards of the collection as one. It holds no thread.
 * Its queries run in {@link Tile}s, and one that must wait for credit or for a radius is <em>parked</em> here until that comes.
 * Safe for any thread.
 */
final class NodeSearch {
    /** About how many hits the queries together may hold unreported. */
    private static final int UNREPORTED_HITS = 4096;

    /** Up to this k, a lone query's payloads go with its final report, if they fit one reply. That saves a round trip. */
    private static final int MAX_K_WITH_PAYLOADS = 64;

    private record SweepKey(String collectionId, List<Integer> shards) {}

    private final SearchHost host;
    private final SearchStart start;
    private final SearchSpec spec;
    private final ViewSet views;
    private final SearchReplies replies;
    private final LocalSearcher searcher;
    private final SweepKey sweepKey;

    /** Null unless the search may run on an event loop. */
    private final InlinePolicy.@Nullable Kind inlineKind;

    private final List<QueryTask> tasks = new ArrayList<>();
    private final List<QueryTask> parked = new ArrayList<>();
    private @Nullable PayloadFetch parkedFetch;

    // A wave is the queries that are under way together, as many as the node had permits for.
    private int launched;
    private int permits;
    private int endedQueries;

    /** @param views one for each shard of the start */
    NodeSearch(SearchHost host, SearchStart start, ViewSet views, SearchReplies replies) {
        this.host = host;
        this.start = start;
        this.spec = SearchSpec.of(start);
        this.views = views;
        this.replies = replies;
        List<Segment> segments = views.segments();
        this.searcher = new LocalSearcher(views.space(), segments, spec);
        this.inlineKind = mayRunInline() ? kindOf(segments) : null;
        this.sweepKey =
                new SweepKey(start.getCollectionId(), Lists.transform(start.getShardsList(), ShardAt::getShard));
        int maxUnreported = Math.max(BlockKernels.BLOCK, UNREPORTED_HITS / start.getQueriesCount());
        for (int query = 0; query < start.getQueriesCount(); query++) {
            tasks.add(
                    spec.goal() instanceof SearchSpec.Range range
                            ? new RangeTask(this, query, maxUnreported, range)
                            : new NearestTask(this, query, maxUnreported, start));
        }
    }

    /** Starts the queries. One that is expected to be cheap gets a short first turn on this thread. */
    void begin() {
        if (!spec.includePayload()) {
            views.close();
        }
        List<QueryTask> wave = nextWave();
        if (inlineKind != null && !wave.isEmpty() && host.inlinePolicy.isCheap(inlineKind, views.space())) {
            Tile tile = new Tile(wave, false);
            if (tile.runTurn(new TimeSlice(System::nanoTime, 2 * InlinePolicy.CHEAP_NANOS))) {
                host.scheduler.submit(tile);
            }
        } else {
            submit(wave, !isBatch());
        }
    }

    /** A search cannot pause while it applies a filter, or reads the payloads of a wide range. */
    private boolean mayRunInline() {
        return start.getQueriesCount() == 1 && spec.filter().isEmpty() && (start.hasK() || !spec.includePayload());
    }

    private InlinePolicy.Kind kindOf(List<Segment> segments) {
        int blocks = 0;
        for (Segment segment : segments) {
            blocks += segment.blockCount();
        }
        return InlinePolicy.Kind.of(
                start.getCollectionId(),
                start.getPivotEpoch(),
                spec,
                start.getQueries(0).getValue(),
                blocks);
    }

    /** A wave's first query needs no permit, so every search makes progress. */
    private synchronized List<QueryTask> nextWave() {
        releasePermits();
        if (hasEnded()) {
            return List.of();
        }
        int wanted = tasks.size() - launched - 1;
        permits = start.hasK() ? host.queryPermits.acquireUpTo(wanted) : host.queryPermits.acquireForStream(wanted);
        int first = launched;
        launched += 1 + permits;
        return tasks.subList(first, launched);
    }

    synchronized void releasePermits() {
        host.queryPermits.release(permits);
        permits = 0;
    }

    void submit(List<QueryTask> runnable, boolean pausesBeforeSweep) {
        for (List<QueryTask> tile : TiledSearch.split(runnable, host.scheduler.workers())) {
            host.scheduler.submit(new Tile(tile, pausesBeforeSweep));
        }
    }

    PausableSearch pausable(int number, QueryTask task) {
        return searcher.pausable(() -> toIndexQuery(start.getQueries(number)), task.collector(), task);
    }

    private IndexQuery toIndexQuery(Query query) {
        double[] pivotDistances = new double[query.getPivotDistancesCount()];
        Arrays.setAll(pivotDistances, query::getPivotDistances);
        return new IndexQuery(
                views.space().point(Values.toDatum(query.getValue())),
                spec.pruning(),
                start.getPivotEpoch(),
                pivotDistances);
    }

    Object sweepKey() {
        return sweepKey;
    }

    boolean isBatch() {
        return tasks.size() > 1;
    }

    boolean hasEnded() {
        return replies.hasEnded();
    }

    /** Counts a finished query in the metrics, and returns its statistics. */
    SearchStats account(SearchCounts counts, long nanos) {
        host.metrics.searched(spec.pruning().bound().label(), counts);
        return WireResults.stats(counts, spec.explain(), nanos);
    }

    /** Reports on some queries that have had a turn. Adds those that can go on to {@code runnable}, and parks the rest. */
    void afterTurn(List<QueryTask> turn, List<QueryTask> runnable) {
        long began = System.nanoTime();
        try {
            if (spec.includePayload()) {
                views.ifOpen(() -> report(turn));
            } else {
                report(turn);
            }
        } catch (RuntimeException | Error e) {
            replies.fail(e);
        }
        if (inlineKind != null) {
            QueryTask task = turn.get(0);
            task.nanos += System.nanoTime() - began;
            if (task.hasEnded()) {
                host.inlinePolicy.record(inlineKind, task.nanos);
            }
        }
        if (!hasEnded()) {
            synchronized (this) {
                turn.stream()
                        .filter(task -> !task.hasEnded())
                        .forEach(task -> (canGoOn(task) ? runnable : parked).add(task));
            }
        }
    }

    private boolean canGoOn(QueryTask task) {
        return task.search().canRun() || (task.hasReport() && replies.hasCredit());
    }

    private void report(List<QueryTask> turn) {
        SearchReply.Builder reply = SearchReply.newBuilder();
        int bytes = 0;
        for (QueryTask task : turn) {
            while (task.hasReport() && replies.hasCredit()) {
                QueryReport report = task.takeReport(Limits.SEARCH_CHUNK_BYTES - bytes, this::toHit);
                reply.addReports(report);
                bytes += report.getSerializedSize();
                if (bytes >= Limits.SEARCH_CHUNK_BYTES) {
                    send(reply);
                    reply = SearchReply.newBuilder();
                    bytes = 0;
                }
            }
        }
        if (reply.getReportsCount() > 0) {
            send(reply);
        }
    }

    private Hit toHit(Neighbour found) {
        Hit.Builder hit = WireResults.hit(found);
        return (spec.includePayload() && !start.hasK() ? views.addPayload(hit) : hit).build();
    }

    private void send(SearchReply.Builder reply) {
        int ending = 0;
        for (int i = 0; i < reply.getReportsCount(); i++) {
            ending += reply.getReports(i).hasStats() ? 1 : 0;
        }
        boolean awaitsFetch = spec.includePayload() && start.hasK() && !(ending > 0 && addSmallPayloads(reply));
        // Under the monitor, so that the last reply follows those of the other tiles.
        synchronized (this) {
            endedQueries += ending;
            if (endedQueries == tasks.size() && !awaitsFetch) {
                replies.sendLast(reply);
                return;
            }
            replies.send(reply);
            if (endedQueries == launched && launched < tasks.size()) {
                submit(nextWave(), false);
            }
        }
    }

    /** Adds the payloads of all of a lone query's candidates, or none. */
    private boolean addSmallPayloads(SearchReply.Builder reply) {
        if (isBatch() || start.getK() > MAX_K_WITH_PAYLOADS) {
            return false;
        }
        Iterator<String> ids = ((NearestTask) tasks.get(0)).candidateIds().iterator();
        PayloadFetch.read(ids, views, reply);
        if (ids.hasNext()) {
            reply.clearPayloads();
        }
        return !ids.hasNext();
    }

    /** Takes a step from the coordinator, other than a start or a cancellation. */
    synchronized void onRequest(SearchStep request) {
        switch (request.getStepCase()) {
            case RADII ->
                request.getRadii()
                        .getRadiiList()
                        .forEach(shared -> ((NearestTask) tasks.get(shared.getQuery())).update(shared));
            case CREDIT -> replies.addCredit(request.getCredit());
            case FETCH ->
                parkedFetch = new PayloadFetch(this, request.getFetch().getIdsList(), views, replies);
            case START, CANCEL, STEP_NOT_SET -> {}
        }
        List<QueryTask> resumed = new ArrayList<>();
        parked.removeIf(task -> canGoOn(task) && resumed.add(task));
        submit(resumed, false);
        if (parkedFetch != null && replies.hasCredit()) {
            host.scheduler.submit(parkedFetch);
            parkedFetch = null;
        }
    }

    /** Whether the fetch has credit for another turn. It is parked if not. */
    synchronized boolean keepsRunning(PayloadFetch fetch) {
        parkedFetch = replies.hasCredit() ? null : fetch;
        return parkedFetch == null;
    }
}
