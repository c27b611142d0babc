package io.almagest.node.search;

import io.almagest.model.Limits;
import io.almagest.node.v1.SearchReply;
import io.almagest.v1.Hit;
import java.util.Iterator;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Sends the payloads of a kNN's final hits, from the snapshot that was searched, as far as the search has credit. */
final class PayloadFetch extends Job {
    private final NodeSearch owner;
    private final Iterator<String> ids;
    private final ViewSet views;
    private final SearchReplies replies;

    PayloadFetch(NodeSearch owner, List<String> ids, ViewSet views, SearchReplies replies) {
        this.owner = owner;
        this.ids = ids.iterator();
        this.views = views;
        this.replies = replies;
    }

    /** Adds payloads to a reply until that has about {@link Limits#SEARCH_CHUNK_BYTES} of them. */
    static void read(Iterator<String> ids, ViewSet views, SearchReply.Builder reply) {
        for (int bytes = 0; bytes < Limits.SEARCH_CHUNK_BYTES && ids.hasNext(); ) {
            Hit hit = views.addPayload(Hit.newBuilder().setId(ids.next())).build();
            reply.addPayloads(hit);
            bytes += hit.getSerializedSize();
        }
    }

    /** A turn sends one reply. */
    @Override
    boolean runTurn(BooleanSupplier timeIsUp) {
        try {
            views.ifOpen(this::sendChunk);
        } catch (RuntimeException | Error e) {
            replies.fail(e);
        }
        return owner.keepsRunning(this);
    }

    private void sendChunk() {
        SearchReply.Builder reply = SearchReply.newBuilder();
        read(ids, views, reply);
        if (ids.hasNext()) {
            replies.send(reply);
        } else {
            replies.sendLast(reply);
        }
    }

    @Override
    Stream<?> searches() {
        return Stream.of(owner);
    }
}
