package io.almagest.coordinator.objects;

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

    public static GetResponse get(ReadContext reading, List<String> ids) {
        Limits.check("the number of ids", ids.size(), 0, Limits.OBJECTS_PER_REQUEST);
        Set<String> distinct = checkedIds(ids);
        ReplyBudget budget = new ReplyBudget("ask for fewer ids at a time");
        Map<String, DataObject> found = new HashMap<>();
        distinct.stream()
                .collect(Collectors.groupingBy(reading.route()::shardOf))
                .forEach((shard, held) -> read(
                        reading,
                        shard,
                        ReadRequest.newBuilder().setIds(Ids.newBuilder().addAllIds(held)),
                        object -> found.put(object.getId(), budget.spend(object))));
        return GetResponse.newBuilder()
                .addAllObjects(distinct.stream()
                        .filter(found::containsKey)
                        .map(found::get)
                        .toList())
                .setStale(reading.isStale())
                .build();
    }

    public static long count(ReadContext reading) {
        return count(reading, Optional.empty());
    }

    public static long count(ReadContext reading, Optional<Filter> filter) {
        return LongStream.of(counts(reading, filter)).sum();
    }

    private static ReadRequest.Builder narrowedBy(Optional<Filter> filter) {
        return filter.map(ReadRequest.newBuilder()::setFilter).orElseGet(ReadRequest::newBuilder);
    }

    private static long[] counts(ReadContext reading, Optional<Filter> filter) {
        long[] counts = new long[reading.route().shardCount()];
        for (ReadContext.Leg leg : reading.legs()) {
            leg.shards()
                    .forEach(shard -> counts[shard.getShard()] = read(
                                    reading, leg, narrowedBy(filter).setShard(shard), object -> {})
                            .getCount());
        }
        return counts;
    }

    public static ListFieldsResponse fields(ReadContext reading) {
        FieldNames names = new FieldNames();
        for (ReadContext.Leg leg : reading.legs()) {
            for (ShardAt shard : leg.shards()) {
                ReadRequest.Builder request =
                        ReadRequest.newBuilder().setShard(shard).setFields(true);
                if (!names.isTruncated()) {
                    names.add(read(reading, leg, request, object -> {}).getFields());
                }
            }
        }
        ListFieldsResponse response = names.toWire().setStale(reading.isStale()).build();
        MemoryLimiter.current().takeForReply(response.getSerializedSize());
        return response;
    }

    /** Goes through the shards in turn, each in id order. */
    public static ScanResponse scan(ReadContext reading, ScanRequest request) {
        int size = Limits.check("the page size", request.getPageSize(), 0, Limits.PAGE_SIZE);
        Page.Builder page = Page.newBuilder().setSize(size == 0 ? DEFAULT_PAGE_SIZE : size);
        ScanResponse.Builder response = ScanResponse.newBuilder().setStale(reading.isStale());
        Optional<Filter> filter = Conditions.check(request.hasFilter(), request.getFilter());
        if (request.getSample() && filter.isPresent()) {
            throw new InvalidInputException("a sample takes no filter");
        }
        ReplyBudget budget = new ReplyBudget("ask for a smaller sample");
        if (request.getSample()) {
            return response.addAllObjects(sample(reading, page.getSize(), 0, budget::spend))
                    .build();
        }
        CollectionRecord collection = reading.route().collection();
        PageToken from = PageToken.parse(request.getPageToken(), collection);
        for (int shard = from.shard(); shard < collection.getShardsCount(); shard++) {
            page.setAfter(shard == from.shard() ? from.lastId() : "");
            read(reading, shard, narrowedBy(filter).setPage(page), object -> response.addObjects(budget.spend(object)));
            if (response.getObjectsCount() > 0) {
                return response.setNextPageToken(new PageToken(
                                        shard,
                                        response.getObjects(response.getObjectsCount() - 1)
                                                .getId())
                                .format(collection))
                        .build();
            }
        }
        return response.build();
    }

    /** About {@code size} objects, without payloads, drawn from each shard in proportion to its size. */
    public static List<DataObject> sample(ReadContext reading, int size, long seed) {
        return sample(reading, size, seed, object -> object);
    }

    private static List<DataObject> sample(ReadContext reading, int size, long seed, UnaryOperator<DataObject> admit) {
        long[] counts = counts(reading, Optional.empty());
        long total = Math.max(1, LongStream.of(counts).sum());
        List<DataObject> sample = new ArrayList<>();
        for (int shard = 0; shard < counts.length; shard++) {
            double share = (double) counts[shard] / total;
            Sample.Builder part = Sample.newBuilder()
                    .setSize((int) Math.ceil(share * size))
                    .setBytes((int) (share * SAMPLE_BYTES))
                    .setSeed(seed + shard);
            read(reading, shard, ReadRequest.newBuilder().setSample(part), object -> sample.add(admit.apply(object)));
        }
        Collections.shuffle(sample, new Random(seed));
        return sample;
    }

    static Set<String> checkedIds(List<String> ids) {
        for (int i = 0; i < ids.size(); i++) {
            try {
                ObjectValidator.checkId(ids.get(i));
            } catch (InvalidInputException fault) {
                throw ErrorCode.invalidField("ids[" + i + "]", fault.at("ids[" + i + "]"));
            }
        }
        return new LinkedHashSet<>(ids);
    }

    private static void read(
            ReadContext reading, int shard, ReadRequest.Builder request, Consumer<DataObject> receiver) {
        ReadContext.Leg leg = reading.legs(List.of(shard)).get(0);
        read(reading, leg, request.setShard(leg.shards().get(0)), receiver);
    }

    /** Returns the last message, which has the shard's count or fields if the request asks for them. */
    private static ReadResponse read(
            ReadContext reading, ReadContext.Leg leg, ReadRequest.Builder request, Consumer<DataObject> receiver) {
        int shard = request.getShard().getShard();
        try {
            Iterator<ReadResponse> replies = ShardServiceGrpc.newBlockingStub(leg.channel())
                    .read(request.setCollectionId(reading.route().collection().getId())
                            .build());
            ReadResponse reply = ReadResponse.getDefaultInstance();
            while (replies.hasNext()) {
                reply = replies.next();
                reply.getObjectsList().forEach(receiver);
            }
            reading.saw(shard, reply.getPosition());
            return reply;
        } catch (StatusRuntimeException failure) {
            throw reading.route().explain(leg.node(), List.of(shard), failure);
        }
    }
}
