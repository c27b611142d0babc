package io.almagest.coordinator.search;

import io.almagest.model.Limits;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeResponse;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;

/**
 * Passes the nodes' range hits to the client as fast as it reads them. Replies wait here while it does not, and their nodes
 * get no credit for more, so a slow reader slows only its own search.
 */
final class RangeGather extends ScatterGather {
    /** A node may be this many full replies ahead: its window, and one that it began with credit left. */
    private static final int REPLIES_AHEAD = Limits.SEARCH_WINDOW_BYTES / Limits.SEARCH_CHUNK_BYTES + 1;

    private record Received(NodeCall from, SearchReply reply) {}

    private final RangeSearch search;
    private final Queue<Received> inbox = new ArrayDeque<>();
    private final RangeResponse.Builder[] summaries;

    /** For each query, how many nodes have ended it. */
    private final int[] endedOn;

    private long inboxBytes;

    RangeGather(RangeSearch search, SubBatch subBatch) {
        super(search, subBatch);
        this.search = search;
        this.endedOn = new int[subBatch.size()];
        this.summaries = new RangeResponse.Builder[subBatch.size()];
        Arrays.setAll(
                summaries,
                query -> RangeResponse.newBuilder()
                        .setStats(subBatch.initialStats(query))
                        .setExact(subBatch.isExact())
                        .setStale(subBatch.read().isStale())
                        .addAllMissingShards(subBatch.read().missingShards()));
    }

    @Override
    void gather(NodeCall from, SearchReply reply) {
        inbox.add(new Received(from, reply));
        inboxBytes += reply.getSerializedSize();
        // Any node may run ahead with replies this large. Reserving for that now sheds a call early, if at all.
        search.reserve(Math.max(inboxBytes, (long) reply.getSerializedSize() * REPLIES_AHEAD * nodes.size()));
        search.call.whenReady(this::drain);
    }

    private void drain() {
        while (!isClosed() && !inbox.isEmpty()) {
            if (!search.call.isReady()) {
                search.call.whenReady(this::drain);
                return;
            }
            Received next = inbox.remove();
            inboxBytes -= next.reply().getSerializedSize();
            next.from().consumed(next.reply());
            List<RangePart> out = new ArrayList<>();
            next.reply().getReportsList().forEach(report -> add(next.from(), report, out));
            send(out);
        }
    }

    private void add(NodeCall from, QueryReport report, List<RangePart> out) {
        int query = report.getQuery();
        if (report.getHitsCount() > 0) {
            search.addHits(subBatch.firstQuery() + query, report.getHitsList(), out);
        }
        if (report.hasStats()) {
            from.addStats(summaries[query].getStatsBuilder(), report);
            summaries[query].setCount(summaries[query].getCount() + report.getCount());
            endedOn[query]++;
        }
    }

    /** Sends these messages, and after them the summaries that are due. */
    private void send(List<RangePart> out) {
        int next = search.answered() - subBatch.firstQuery();
        for (; next < subBatch.size() && endedOn[next] == nodes.size(); next++) {
            out.add(search.endQuery(summaries[next]));
        }
        search.send(out);
        if (next == subBatch.size()) {
            search.proceed();
        }
    }

    @Override
    void gatherNothing() {
        search.call.whenReady(() -> send(new ArrayList<>()));
    }

    @Override
    public void close() {
        super.close();
        inbox.clear();
    }
}
