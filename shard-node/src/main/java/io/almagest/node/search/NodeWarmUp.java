package io.almagest.node.search;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.SettableFuture;
import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.warmup.SampleCollection;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.node.shard.SearchView;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.v1.DataObject;
import io.grpc.BindableService;
import io.grpc.Deadline;
import io.grpc.stub.StreamObserver;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Warms up a shard node's side of the query path, from its socket to the kernels and back. */
public final class NodeWarmUp {
    private NodeWarmUp() {}

    /** Plays the coordinator to a sample node, through a socket. */
    public static void run(WarmUp warmUp) {
        SampleCollection sample = new SampleCollection();
        BindableService node = sampleNode(warmUp, sample);
        Responses responses = new Responses();
        StreamObserver<SearchRequest> stream = ShardServiceGrpc.newStub(
                        warmUp.serveOnLoopback(server -> server.addService(node))
                                .apply(0))
                .withExecutor(EventLoops.executor(0))
                .search(responses);
        List<SearchStart> starts = sample.starts();
        warmUp.repeat(number -> {
            ListenableFuture<?> ended = responses.expect(number);
            stream.onNext(SearchRequest.newBuilder()
                    .addSteps(SearchStep.newBuilder().setSearchId(number).setStart(starts.get(number % starts.size())))
                    .build());
            return ended;
        });
    }

    /** Starts a node that searches the sample, for a coordinator in this process to call. */
    public static BindableService sampleNode(WarmUp warmUp, SampleCollection sample) {
        SearchHost host = warmUp.add(SearchHost.start(
                new SampleShard(sample.model().space(), sample.index()), Runnable::run, new Metrics()));
        return new ShardServiceGrpc.ShardServiceImplBase() {
            @Override
            public StreamObserver<SearchRequest> search(StreamObserver<SearchResponse> responses) {
                return host.serve(responses);
            }
        };
    }

    /** Says when each search has ended. It belongs to the first event loop. */
    private static final class Responses implements StreamObserver<SearchResponse> {
        private final Map<Long, SettableFuture<SearchReply>> open = new HashMap<>();

        ListenableFuture<?> expect(long searchId) {
            return open.computeIfAbsent(searchId, unused -> SettableFuture.create());
        }

        @Override
        public void onNext(SearchResponse batch) {
            for (SearchReply response : batch.getRepliesList()) {
                if (!response.getFailure().isEmpty()) {
                    onError(new IllegalStateException(response.getFailure().toStringUtf8()));
                } else if (response.getLast()) {
                    requireNonNull(open.remove(response.getSearchId())).set(response);
                }
            }
        }

        @Override
        public void onError(Throwable failure) {
            open.values().forEach(search -> search.setException(failure));
        }

        @Override
        public void onCompleted() {}
    }

    /** Stands for every shard, at every position. */
    private record SampleShard(Space space, List<Segment> segments) implements ShardViews, SearchView {
        @Override
        public Optional<SearchView> viewNow(String collectionId, ShardAt shard) {
            return Optional.of(this);
        }

        @Override
        public Optional<SearchView> awaitView(String collectionId, ShardAt shard, Deadline deadline) {
            return Optional.of(this);
        }

        @Override
        public long position() {
            return 1;
        }

        @Override
        public Optional<DataObject> object(String id) {
            return Optional.empty();
        }

        @Override
        public void close() {}
    }
}
