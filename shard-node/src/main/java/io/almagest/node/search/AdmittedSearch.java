package io.almagest.node.search;

import io.almagest.cluster.server.InlinePolicy;
import io.almagest.cluster.server.MetricsInterceptor;
import io.almagest.model.search.LocalSearcher;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.shard.SearchView;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardServiceGrpc;
import io.grpc.Deadline;
import io.grpc.Status;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A search from its admission to its end: it opens the views, starts the {@link NodeSearch}, and releases everything however the
 * search ends. Safe for any thread.
 */
final class AdmittedSearch {
    private static final String METHOD = MetricsInterceptor.labelOf(ShardServiceGrpc.getSearchMethod());

    private final long began = System.nanoTime();
    private final SearchHost host;
    private final SearchStart start;
    private final Runnable onEnd;
    private final SearchReplies replies;
    private final ViewSet views = new ViewSet();
    private volatile @Nullable NodeSearch search;

    AdmittedSearch(SearchHost host, SearchStep request, Consumer<SearchReply> stream, Runnable onEnd) {
        this.host = host;
        this.start = request.getStart();
        this.onEnd = onEnd;
        this.replies = new SearchReplies(request.getSearchId(), stream, host.metrics::refused, this::release);
        host.metrics.callBegan(METHOD);
        host.openSearches.incrementAndGet();
    }

    /** Never blocks: another thread waits for a replica to catch up, parses a large filter, or calibrates for a recall. */
    void open() {
        orFail(() -> {
            host.admit();
            boolean lowersRecall = SearchSpec.pruningOf(start).recall() < 1;
            if (!lowersRecall && start.getFilter().getSerializedSize() <= InlinePolicy.CHEAP_BYTES && openViewsNow()) {
                begin();
            } else {
                host.blockingThreads.execute(() -> orFail(this::awaitViews));
            }
        });
    }

    /** Returns false at the first shard that has no view to be had at once. */
    private boolean openViewsNow() {
        for (ShardAt shard : start.getShardsList()) {
            Optional<? extends SearchView> view = host.shards.viewNow(start.getCollectionId(), shard);
            if (view.isEmpty()) {
                return false;
            }
            views.add(view.get());
        }
        return true;
    }

    /** Searches nothing unless every shard has a view, since the coordinator would only have to ask again. */
    private void awaitViews() {
        Deadline deadline = ShardViews.catchUpDeadline();
        SearchReply.Builder refusal = SearchReply.newBuilder();
        for (ShardAt shard : start.getShardsList().subList(views.size(), start.getShardsCount())) {
            host.shards
                    .awaitView(start.getCollectionId(), shard, deadline)
                    .ifPresentOrElse(views::add, () -> refusal.addMissingShards(shard.getShard()));
        }
        if (refusal.getMissingShardsCount() > 0) {
            replies.sendLast(refusal);
        } else {
            LocalSearcher.calibrate(views.space(), views.segments(), SearchSpec.pruningOf(start));
            begin();
        }
    }

    private void begin() {
        replies.setPositions(views.positions());
        NodeSearch begun = new NodeSearch(host, start, views, replies);
        search = begun;
        begun.begin();
    }

    void onRequest(SearchStep request) {
        NodeSearch running = search;
        if (request.hasCancel()) {
            cancel();
        } else if (running != null) {
            try {
                running.onRequest(request);
            } catch (RuntimeException e) {
                replies.fail(e);
            }
        }
    }

    void cancel() {
        replies.abandon(Status.Code.CANCELLED);
    }

    private void orFail(Runnable step) {
        try {
            views.ifOpen(step);
        } catch (RuntimeException | Error e) {
            replies.fail(e);
        }
    }

    private void release(Status.Code outcome) {
        views.close();
        Optional.ofNullable(search).ifPresent(NodeSearch::releasePermits);
        host.openSearches.decrementAndGet();
        host.metrics.callEnded(METHOD, outcome, System.nanoTime() - began);
        onEnd.run();
    }
}
