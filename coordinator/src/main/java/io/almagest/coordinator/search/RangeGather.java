package io.almagest.coordinator.search;

import io.almagest.coordinator.admission.MemoryLimiter;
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
 * Passes the nodes' range hits to the client as fast as it reads them. Responses wait here while it does not, and their nodes
 * get no credit for more, so a slow reader slows only its own search.
 */
final class RangeGather extends ScatterGather {
    /** A node may be this many full responses ahead: its window, and one that it began with credit left. */
    private static final int RESPONSES_AHEAD = Limits.SEARCH_WINDOW_BYTES / Limits.SEARCH_CHUNK_BYTES + 1;

    private record Received(NodeCall from, SearchReply response) {}

    private final RangeSearch search;
    private final MemoryLimiter.Reservation memory = MemoryLimiter.current();
    private final Queue<Received> inbox = new ArrayDeque<>();
    private final RangeResponse.Builder[] summaries;

    /** For each query, how many nodes have ended it. */
    private final int[] endedOn;

    private long inboxBytes;
    private long chargedBytes;

    RangeGather(RangeSearch search, Part part) {
        super(search, part);
        this.search = search;
        this.endedOn = new int[part.size()];
        this.summaries = new RangeResponse.Builder[part.size()];
        Arrays.setAll(
                summaries,
                query -> RangeResponse.newBuilder()
                        .setStats(part.initialStats(query))
                        .setExact(part.isExact())
                        .setStale(part.read().isStale())
                        .addAllMissingShards(part.read().missingShards()));
    }

    @Override
    void gather(NodeCall from, SearchReply response) {
        inbox.add(new Received(from, response));
        inboxBytes += response.getSerializedSize();
        // Any node may run ahead with responses this large. Charging for that now sheds a call at its start, not
        // midway.
        long needed = Math.max(inboxBytes, (long) response.getSerializedSize() * RESPONSES_AHEAD * nodes.size());
        if (needed > chargedBytes) {
            memory.chargeReply(needed - chargedBytes);
            chargedBytes = needed;
        }
        search.call.whenReady(this::drain);
    }

    private void drain() {
        while (!isClosed() && !inbox.isEmpty()) {
            if (!search.call.isReady()) {
                search.call.whenReady(this::drain);
                return;
            }
            Received next = inbox.remove();
            inboxBytes -= next.response().getSerializedSize();
            next.from().consumed(next.response());
            List<RangePart> out = new ArrayList<>();
            next.response().getReportsList().forEach(report -> add(next.from(), report, out));
            send(out);
        }
    }

    private void add(NodeCall from, QueryReport report, List<RangePart> out) {
        int query = report.getQuery();
        if (report.getHitsCount() > 0) {
            search.addHits(part.firstQuery() + query, report.getHitsList(), out);
        }
        if (report.hasStats()) {
            from.addStats(summaries[query].getStatsBuilder(), report);
            summaries[query].setCount(summaries[query].getCount() + report.getCount());
            endedOn[query]++;
        }
    }

    /** Sends these messages, and after them the summaries that are due. */
    private void send(List<RangePart> out) {
        int next = search.answered() - part.firstQuery();
        for (; next < part.size() && endedOn[next] == nodes.size(); next++) {
            out.add(search.endQuery(summaries[next]));
        }
        search.send(out);
        if (next == part.size()) {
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
        memory.chargeReply(-chargedBytes);
    }
}
