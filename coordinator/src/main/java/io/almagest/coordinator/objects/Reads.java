package io.almagest.coordinator.objects;

import io.almagest.cluster.server.Failure;
import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.ObjectRules;
import io.almagest.coordinator.routing.Census;
import io.almagest.coordinator.routing.ReplyBudget;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.space.InvalidInputException;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.Page;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.Sample;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.v1.DataObject;
import io.almagest.v1.GetResponse;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Reads objects from the shards of one collection. */
public final class Reads {
    private static final int DEFAULT_PAGE_SIZE = 1000;

    private static final int SAMPLE_BYTES = 24 << 20;

    private Reads() {}

    public static GetResponse get(Route route, List<String> ids) {
        Limits.check("the number of ids", ids.size(), 0, Limits.OBJECTS_PER_REQUEST);
        Set<String> distinct = checkedIds(ids);
        ReplyBudget budget = new ReplyBudget("ask for fewer ids at a time");
        Map<String, DataObject> found = new HashMap<>();
        distinct.stream()
                .collect(Collectors.groupingBy(route::shardOf))
                .forEach((shard, held) -> read(
                        route,
                        ReadRequest.newBuilder()
                                .setShard(shard)
                                .setIds(Ids.newBuilder().addAllIds(held)),
                        object -> found.put(object.getId(), budget.spend(object))));
        return GetResponse.newBuilder()
                .addAllObjects(distinct.stream()
                        .filter(found::containsKey)
                        .map(found::get)
                        .toList())
                .build();
    }

    /** Goes through the shards in turn, each in id order. */
    public static ScanResponse scan(Route route, ScanRequest request) {
        int size = Limits.check("the page size", request.getPageSize(), 0, Limits.PAGE_SIZE);
        Page.Builder page = Page.newBuilder().setSize(size == 0 ? DEFAULT_PAGE_SIZE : size);
        if (request.getSample()) {
            ReplyBudget budget = new ReplyBudget("ask for a smaller sample");
            return ScanResponse.newBuilder()
                    .addAllObjects(sample(route, Census.complete(route), page.getSize(), 0).stream()
                            .map(budget::spend)
                            .toList())
                    .build();
        }
        PageToken from = PageToken.parse(request.getPageToken(), route.collection());
        for (int shard = from.shard(); shard < route.shardCount(); shard++) {
            page.setAfter(shard == from.shard() ? from.lastId() : "");
            List<DataObject> objects = new ArrayList<>();
            read(route, ReadRequest.newBuilder().setShard(shard).setPage(page), objects::add);
            if (!objects.isEmpty()) {
                PageToken next =
                        new PageToken(shard, objects.get(objects.size() - 1).getId());
                return ScanResponse.newBuilder()
                        .addAllObjects(objects)
                        .setNextPageToken(next.format(route.collection()))
                        .build();
            }
        }
        return ScanResponse.getDefaultInstance();
    }

    /** About {@code size} objects, without payloads, drawn from each shard in proportion to its size. */
    public static List<DataObject> sample(Route route, Census census, int size, long seed) {
        List<DataObject> sample = new ArrayList<>();
        for (int shard = 0; shard < route.shardCount(); shard++) {
            double share = (double) census.objects(route.collection(), shard)
                    / Math.max(1, census.objects(route.collection()));
            Sample.Builder part = Sample.newBuilder()
                    .setSize((int) Math.ceil(share * size))
                    .setBytes((int) (share * SAMPLE_BYTES))
                    .setSeed(seed + shard);
            read(route, ReadRequest.newBuilder().setShard(shard).setSample(part), sample::add);
        }
        Collections.shuffle(sample, new Random(seed));
        return sample;
    }

    static Set<String> checkedIds(List<String> ids) {
        for (int i = 0; i < ids.size(); i++) {
            try {
                ObjectRules.checkId(ids.get(i));
            } catch (InvalidInputException fault) {
                throw Failure.invalidField("ids[" + i + "]", fault.at("ids[" + i + "]"));
            }
        }
        return new LinkedHashSet<>(ids);
    }

    private static void read(Route route, ReadRequest.Builder request, Consumer<DataObject> receiver) {
        try {
            ShardServiceGrpc.newBlockingStub(route.channelTo(request.getShard()))
                    .read(request.setCollectionId(route.collection().getId()).build())
                    .forEachRemaining(reply -> reply.getObjectsList().forEach(receiver));
        } catch (StatusRuntimeException failure) {
            throw route.explain(List.of(request.getShard()), failure);
        }
    }
}
