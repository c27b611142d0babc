package io.almagest.coordinator;

import io.almagest.cluster.server.RpcExecutor;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.warmup.SampleCollection;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.coordinator.admission.Admission;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.service.SearchEndpoint;
import io.almagest.model.Limits;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.SearchStats;
import io.grpc.BindableService;
import io.grpc.ManagedChannel;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.function.IntFunction;

/** Warms up a coordinator's side of the query path, from a client's socket to the nodes and back. */
public final class CoordinatorWarmUp {
    private static final int THREADS = 64;

    private CoordinatorWarmUp() {}

    /** For a coordinator in a process of its own. Its sample nodes are behind sockets, and search nothing. */
    public static void run(WarmUp warmUp) {
        run(warmUp, new SampleCollection(), 2, warmUp.serveOnLoopback(server -> server.addService(new CannedNode())));
    }

    /** For a coordinator that shares its process with the nodes. */
    public static void run(WarmUp warmUp, SampleCollection sample, BindableService node) {
        run(warmUp, sample, 1, warmUp.serveInProcess(server -> server.addService(node)));
    }

    private static void run(WarmUp warmUp, SampleCollection sample, int nodes, IntFunction<ManagedChannel> toNode) {
        Router router = warmUp.add(Router.forWarmUp(SampleCollection.NAME, sample.model(), nodes, toNode));
        SearchEndpoint endpoint = new SearchEndpoint(router, warmUp.add(new RpcExecutor("warm-up", THREADS)));
        Admission admission = new Admission(new MemoryLimiter(Limits.MESSAGE_BYTES), ServerContext.insecure());
        SearchServiceGrpc.SearchServiceFutureStub client = SearchServiceGrpc.newFutureStub(
                warmUp.serveOnLoopback(server -> admission.serve(List.of(endpoint.bindService()), server))
                        .apply(0));
        List<KnnRequest> requests = sample.requests();
        warmUp.repeat(number -> client.knn(requests.get(number % requests.size())));
    }

    /** Answers each search at once, with hits whose distances depend on its query. */
    private static final class CannedNode extends ShardServiceGrpc.ShardServiceImplBase {
        @Override
        public StreamObserver<SearchRequest> search(StreamObserver<SearchResponse> responses) {
            ((ServerCallStreamObserver<SearchResponse>) responses).setOnCancelHandler(() -> {});
            return new StreamObserver<>() {
                @Override
                public void onNext(SearchRequest batch) {
                    SearchResponse.Builder answers = SearchResponse.newBuilder();
                    batch.getStepsList().stream()
                            .filter(SearchStep::hasStart)
                            .map(CannedNode::answer)
                            .forEach(answers::addReplies);
                    responses.onNext(answers.build());
                }

                @Override
                public void onError(Throwable cancellation) {}

                @Override
                public void onCompleted() {
                    responses.onCompleted();
                }
            };
        }

        private static SearchReply answer(SearchStep request) {
            SearchStart start = request.getStart();
            int shard = start.getShards(0).getShard();
            QueryReport.Builder report = QueryReport.newBuilder()
                    .setStats(SearchStats.newBuilder().setObjects(1).setDistanceComputations(1));
            for (int hit = 0; hit < start.getK(); hit++) {
                report.addHits(Hit.newBuilder()
                        .setId(Integer.toString(2 * hit + shard))
                        .setDistance(start.getQueries(0).getPivotDistances(hit + shard)));
            }
            return SearchReply.newBuilder()
                    .setSearchId(request.getSearchId())
                    .addPositions(1)
                    .addReports(report)
                    .setLast(true)
                    .build();
        }
    }
}
