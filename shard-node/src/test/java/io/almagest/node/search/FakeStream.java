package io.almagest.node.search;

import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchResponse;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.ArrayList;
import java.util.List;

/** A coordinator's stream, which keeps what the node writes to it. */
final class FakeStream extends ServerCallStreamObserver<SearchResponse> {
    final List<SearchReply> responses = new ArrayList<>();
    Throwable error;
    boolean ready = true;
    Runnable onReady;

    @Override
    public void onNext(SearchResponse batch) {
        responses.addAll(batch.getRepliesList());
    }

    @Override
    public void onError(Throwable failure) {
        error = failure;
    }

    @Override
    public void onCompleted() {
        throw new AssertionError("a search stream only ends with a reason");
    }

    @Override
    public boolean isReady() {
        return ready;
    }

    @Override
    public boolean isCancelled() {
        return false;
    }

    @Override
    public void setOnCancelHandler(Runnable handler) {}

    @Override
    public void setOnReadyHandler(Runnable handler) {
        onReady = handler;
    }

    @Override
    public void setCompression(String compression) {}

    @Override
    public void setMessageCompression(boolean enable) {}

    @Override
    public void disableAutoInboundFlowControl() {}

    @Override
    public void request(int count) {}
}
