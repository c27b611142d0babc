package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.routing.NodeLink;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.model.PivotChooser;
import io.almagest.model.Values;
import io.almagest.node.v1.BuildIndexRequest;
import io.almagest.node.v1.BuildIndexResponse;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.PivotPointer;
import io.almagest.stored.v1.PivotRecord;
import io.almagest.v1.DataObject;
import io.grpc.StatusRuntimeException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Chooses and publishes pivots, and waits for shards to adopt them. Safe for any thread, on any coordinator. */
public final class Reindexer {
    private static final Logger LOG = LoggerFactory.getLogger(Reindexer.class);

    private final Router router;
    private final Catalog catalog;
    private final Blobs blobs;

    public Reindexer(Router router, Catalog catalog, Blobs blobs) {
        this.router = router;
        this.catalog = catalog;
        this.blobs = blobs;
    }

    /** Returns once every shard is indexed. */
    public void reindex(String name, boolean keepRecentPivots) {
        Route route = router.freshRoute(name);
        CollectionRecord collection = route.collection();
        long objects = router.read(name, ReadConsistency.DEFAULT, false, ObjectReader::count);
        // Tested again before publishing, since the controller may choose pivots meanwhile.
        Predicate<CollectionRecord> wanted = latest -> !(keepRecentPivots && PivotPolicy.isRecent(latest, objects));
        if (objects > 0 && wanted.test(collection)) {
            collection = choosePivots(route, objects, wanted);
        }
        long epoch = collection.getPivots().getEpoch();
        router.read(name, ReadConsistency.DEFAULT, false, context -> buildOnAllReplicas(context, epoch));
    }

    /**
     * Has every reachable replica build its index, and returns the shards built. Fails over if a shard has no such
     * replica.
     */
    private static Set<Integer> buildOnAllReplicas(ReadContext context, long epoch) {
        List<ReadContext.NodeAssignment> assignments = context.assignReplicas();
        Route route = context.route();
        Map<NodeLink, BuildIndexRequest.Builder> requests = new HashMap<>();
        for (int shard : route.shards()) {
            route.readReplicas(shard)
                    .forEach(node -> requests.computeIfAbsent(
                                    node,
                                    unused -> BuildIndexRequest.newBuilder()
                                            .setCollectionId(route.collection().getId())
                                            .setPivotEpoch(epoch))
                            .addShards(context.requiredPosition(shard)));
        }
        Map<NodeLink, Future<BuildIndexResponse>> builds = new HashMap<>();
        requests.forEach((node, request) -> builds.put(
                node, ShardServiceGrpc.newFutureStub(node.channel(false)).buildIndex(request.build())));
        Set<Integer> built = new HashSet<>();
        builds.forEach((node, build) -> {
            try {
                built.addAll(Threads.await(build).getShardsList());
            } catch (StatusRuntimeException failure) {
                if (!(route.classifyFailure(node, List.of(), failure) instanceof ShardsUnavailableException)) {
                    throw failure;
                }
            }
        });
        for (ReadContext.NodeAssignment assignment : assignments) {
            List<Integer> unbuilt = assignment.shardNumbers().stream()
                    .filter(shard -> !built.contains(shard))
                    .toList();
            if (!unbuilt.isEmpty()) {
                throw route.refusedBy(assignment.node(), unbuilt, ShardsUnavailableException.NOT_SERVING);
            }
        }
        return built;
    }

    /**
     * Chooses new pivots if the collection has outgrown its current ones, unless a concurrent reindex publishes first.
     */
    void renewIfOutgrown(String name) {
        Route route = router.freshRoute(name);
        long objects = router.read(name, ReadConsistency.DEFAULT, false, ObjectReader::count);
        if (PivotPolicy.isOutgrown(route.collection(), objects)) {
            choosePivots(
                    route,
                    objects,
                    latest -> latest.getPivots().equals(route.collection().getPivots()));
        }
    }

    private CollectionRecord choosePivots(Route route, long objects, Predicate<CollectionRecord> stillWanted) {
        CollectionRecord collection = route.collection();
        // Seeded by the epoch, so that one history of writes gives one index.
        long seed = collection.getPivots().getEpoch();
        List<DataObject> sample = router.read(
                collection.getName(),
                ReadConsistency.DEFAULT,
                false,
                context -> ObjectReader.sample(context, PivotSelection.SAMPLE_SIZE, seed));
        if (sample.isEmpty()) {
            return collection;
        }
        PivotChooser chooser = new PivotChooser(route.space(), sample);
        chooser.refutation().ifPresent(refutation -> disableIndex(collection, refutation));
        List<Datum> chosen =
                chooser.pivots(objects, collection.getPivotSelection(), collection.getRequestedPivots(), seed);
        PivotRecord.Builder pivots = PivotRecord.newBuilder();
        chosen.forEach(pivot -> pivots.addPivots(Values.toWire(pivot)));
        Arrays.stream(PivotSet.measurePairDistances(route.space(), chosen)).forEach(pivots::addGaps);
        return publish(
                collection,
                PivotPointer.newBuilder()
                        .setBlob(blobs.write(pivots.build()))
                        .setCount(pivots.getPivotsCount())
                        .setObjectsWhenChosen(objects),
                stillWanted);
    }

    /**
     * Marks the collection for scanning, and throws: a plug-in distance that violates its declared geometry would lose
     * neighbours under any bound.
     */
    private void disableIndex(CollectionRecord collection, String refutation) {
        String fault = refutation + ". Until the plug-in is corrected and reindexed, '" + collection.getName()
                + "' is scanned";
        catalog.update(
                collection, latest -> latest.toBuilder().setIndexFault(fault).build());
        router.freshState();
        LOG.error("{}", fault);
        throw ErrorCode.FALSE_GEOMETRY.because(fault);
    }

    private CollectionRecord publish(
            CollectionRecord collection, PivotPointer.Builder pointer, Predicate<CollectionRecord> stillWanted) {
        CollectionRecord published = catalog.update(collection, latest -> {
            boolean done = latest.getPivots().getBlob().equals(pointer.getBlob());
            return done || !stillWanted.test(latest)
                    ? latest
                    : latest.toBuilder()
                            .clearIndexFault()
                            .setPivots(pointer.setEpoch(latest.getPivots().getEpoch() + 1))
                            .build();
        });
        boolean adopted = published.getPivots().getBlob().equals(pointer.getBlob());
        blobs.delete(adopted ? collection.getPivots().getBlob() : pointer.getBlob());
        if (adopted) {
            LOG.info(
                    "Chose {} pivots for '{}' at {} objects",
                    pointer.getCount(),
                    collection.getName(),
                    pointer.getObjectsWhenChosen());
        }
        return published;
    }
}
