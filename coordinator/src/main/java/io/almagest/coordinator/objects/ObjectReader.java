package io.almagest.coordinator.objects;

import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.admission.ReplyBudget;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Conditions;
import io.almagest.model.FieldNames;
import io.almagest.model.Limits;
import io.almagest.model.ObjectValidator;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.Page;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.Sample;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.DataObject;
import io.almagest.v1.Filter;
import io.almagest.v1.GetResponse;
import io.almagest.v1.ListFieldsResponse;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Reads objects from the shards of one collection. */
public final class ObjectReader {
    private static final int DEFAULT_PAGE_SIZE = 1000;
    private static final int SAMPLE_BYTES = 24 << 20;

    private ObjectReader() {}

    public static GetResponse get(ReadContext context, List<String> ids) {
        Limits.check("the number of ids", ids.size(), 0, Limits.OBJECTS_PER_REQUEST);
        Set<String> distinct = checkedIds(ids);
        ReplyBudget budget = new ReplyBudget("ask for fewer ids at a time");
        Map<String, DataObject> found = new HashMap<>();
        distinct.stream()
                .collect(Collectors.groupingBy(context.route()::shardOf))
                .forEach((shard, idsInShard) -> read(
                        context,
                        shard,
                        ReadRequest.newBuilder().setIds(Ids.newBuilder().addAllIds(idsInShard)),
                        object -> found.put(object.getId(), budget.charge(object))));
        return GetResponse.newBuilder()
                .addAllObjects(distinct.stream()
                        .filter(found::containsKey)
                        .map(found::get)
                        .toList())
                .setStale(context.isStale())
                .build();
    }

    public static long count(ReadContext context) {
        return count(context, Optional.empty());
    }

    public static long count(ReadContext context, Optional<Filter> filter) {
        return LongStream.of(counts(context, filter)).sum();
    }

    private static ReadRequest.Builder requestWith(Optional<Filter> filter) {
        return filter.map(ReadRequest.newBuilder()::setFilter).orElseGet(ReadRequest::newBuilder);
    }

    private static long[] counts(ReadContext context, Optional<Filter> filter) {
        long[] counts = new long[context.route().shardCount()];
        for (ReadContext.NodeAssignment assignment : context.assignReplicas()) {
            assignment
                    .shards()
                    .forEach(shard -> counts[shard.getShard()] = read(
                                    context, assignment, requestWith(filter).setShard(shard), object -> {})
                            .getCount());
        }
        return counts;
    }

    public static ListFieldsResponse fields(ReadContext context) {
        FieldNames names = new FieldNames();
        for (ReadContext.NodeAssignment assignment : context.assignReplicas()) {
            for (ShardAt shard : assignment.shards()) {
                ReadRequest.Builder request =
                        ReadRequest.newBuilder().setShard(shard).setFields(true);
                if (!names.isTruncated()) {
                    names.add(read(context, assignment, request, object -> {}).getFields());
                }
            }
        }
        ListFieldsResponse response = names.toWire().setStale(context.isStale()).build();
        MemoryLimiter.current().chargeReply(response.getSerializedSize());
        return response;
    }

    /** Returns a sample, or the next page of a scan that visits the shards in turn, each in id order. */
    public static ScanResponse scan(ReadContext context, ScanRequest request) {
        int size = Limits.check("the page size", request.getPageSize(), 0, Limits.PAGE_SIZE);
        Page.Builder page = Page.newBuilder().setSize(size == 0 ? DEFAULT_PAGE_SIZE : size);
        ScanResponse.Builder response = ScanResponse.newBuilder().setStale(context.isStale());
        Optional<Filter> filter = Conditions.check(request.hasFilter(), request.getFilter());
        if (request.getSample() && filter.isPresent()) {
            throw new InvalidInputException("a sample takes no filter");
        }
        ReplyBudget budget = new ReplyBudget("ask for a smaller sample");
        if (request.getSample()) {
            return response.addAllObjects(sample(context, page.getSize(), 0, budget::charge))
                    .build();
        }
        CollectionRecord collection = context.route().collection();
        PageToken from = PageToken.parse(request.getPageToken(), collection);
        if (from.splitEpoch() > collection.getShardsCount()) {
            context.refreshRoute();
        }
        int shardCount = from.shardCount(collection);
        for (int shard = from.shard(); shard < shardCount; shard++) {
            page.setAfter(shard == from.shard() ? from.lastId() : "");
            List<DataObject> objects = readPage(
                    context, Splits.descendants(collection, shard, shardCount), page.build(), requestWith(filter));
            if (!objects.isEmpty()) {
                objects.forEach(object -> response.addObjects(budget.charge(object)));
                PageToken next = new PageToken(
                        shard,
                        from.splitEpoch(),
                        objects.get(objects.size() - 1).getId());
                return response.setNextPageToken(next.format(collection)).build();
            }
        }
        return response.build();
    }

    /** The next objects of these shards together, in id order. */
    private static List<DataObject> readPage(
            ReadContext context, List<Integer> shards, Page page, ReadRequest.Builder request) {
        PageMerger merger = new PageMerger(page.getSize());
        request.setPage(page.toBuilder().setSize((page.getSize() - 1) / shards.size() + 1));
        for (int shard : shards) {
            List<DataObject> objects = new ArrayList<>();
            read(context, shard, request, objects::add);
            merger.add(objects);
        }
        return merger.objects();
    }

    /** About {@code size} objects, without payloads, drawn from each shard in proportion to its size. */
    public static List<DataObject> sample(ReadContext context, int size, long seed) {
        return sample(context, size, seed, object -> object);
    }

    private static List<DataObject> sample(ReadContext context, int size, long seed, UnaryOperator<DataObject> admit) {
        long[] counts = counts(context, Optional.empty());
        long total = Math.max(1, LongStream.of(counts).sum());
        List<DataObject> sample = new ArrayList<>();
        for (int shard = 0; shard < counts.length; shard++) {
            double share = (double) counts[shard] / total;
            Sample.Builder part = Sample.newBuilder()
                    .setSize((int) Math.ceil(share * size))
                    .setBytes((int) (share * SAMPLE_BYTES))
                    .setSeed(seed + shard);
            read(context, shard, ReadRequest.newBuilder().setSample(part), object -> sample.add(admit.apply(object)));
        }
        Collections.shuffle(sample, new Random(seed));
        return sample;
    }

    static Set<String> checkedIds(List<String> ids) {
        for (int i = 0; i < ids.size(); i++) {
            try {
                ObjectValidator.checkId(ids.get(i));
            } catch (InvalidInputException invalid) {
                throw ErrorCode.invalidField("ids[" + i + "]", invalid.at("ids[" + i + "]"));
            }
        }
        return new LinkedHashSet<>(ids);
    }

    private static void read(
            ReadContext context, int shard, ReadRequest.Builder request, Consumer<DataObject> receiver) {
        ReadContext.NodeAssignment assignment =
                context.assignReplicas(List.of(shard)).get(0);
        read(context, assignment, request.setShard(assignment.shards().get(0)), receiver);
    }

    /** Returns the last message, which has the shard's count or fields if the request asks for them. */
    private static ReadResponse read(
            ReadContext context,
            ReadContext.NodeAssignment assignment,
            ReadRequest.Builder request,
            Consumer<DataObject> receiver) {
        int shard = request.getShard().getShard();
        try {
            Iterator<ReadResponse> replies = ShardServiceGrpc.newBlockingStub(assignment.channel())
                    .read(request.setCollectionId(context.route().collection().getId())
                            .build());
            ReadResponse reply = ReadResponse.getDefaultInstance();
            while (replies.hasNext()) {
                reply = replies.next();
                reply.getObjectsList().forEach(receiver);
            }
            context.advanceWatermark(shard, reply.getPosition());
            return reply;
        } catch (StatusRuntimeException failure) {
            throw context.route().classifyFailure(assignment.node(), List.of(shard), failure);
        }
    }
}
