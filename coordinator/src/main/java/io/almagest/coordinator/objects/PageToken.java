package io.almagest.coordinator.objects;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.catalog.Splits;
import io.almagest.index.space.InvalidInputException;
import io.almagest.stored.v1.CollectionRecord;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A scan's cursor. Its encoding includes the collection's id, so that it cannot be used on another collection. A scan goes
 * through the shards as they were when it began, so a split in the middle of it changes nothing.
 *
 * @param splitEpoch the collection's {@link Splits#splitEpoch} when the scan began
 */
record PageToken(int shard, int splitEpoch, String lastId) {
    private static final Pattern TEXT = Pattern.compile("(\\w+):(\\d{1,3})(?:/(\\d{1,3}))?:(.+)", Pattern.DOTALL);

    static PageToken parse(String token, CollectionRecord collection) {
        if (token.isEmpty()) {
            return new PageToken(0, Splits.splitEpoch(collection), "");
        }
        Matcher parts = TEXT.matcher(decode(token));
        if (!parts.matches() || !parts.group(1).equals(collection.getId())) {
            throw foreign();
        }
        return new PageToken(
                Integer.parseInt(parts.group(2)),
                parts.group(3) == null ? 0 : Integer.parseInt(parts.group(3)),
                parts.group(4));
    }

    private static String decode(String token) {
        try {
            return new String(Base64.getUrlDecoder().decode(token), UTF_8);
        } catch (IllegalArgumentException notBase64) {
            return "";
        }
    }

    /** How many shards the scan goes through. */
    int shardCount(CollectionRecord collection) {
        int count = Splits.shardCountAt(collection, splitEpoch);
        if (count != collection.getShardsCount()
                && !collection.getEarlierShardCountsList().contains(count)) {
            throw foreign();
        }
        return count;
    }

    private static InvalidInputException foreign() {
        return new InvalidInputException("the page token is not from a scan of this collection");
    }

    String format(CollectionRecord collection) {
        String text = collection.getId() + ":" + shard + (splitEpoch == 0 ? "" : "/" + splitEpoch) + ":" + lastId;
        return Base64.getUrlEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
