package io.almagest.coordinator.objects;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.space.InvalidInputException;
import io.almagest.stored.v1.CollectionRecord;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A scan's cursor. Its encoding includes the collection's id, so that it cannot be used on another collection. */
record PageToken(int shard, String lastId) {
    private static final Pattern TEXT = Pattern.compile("(\\w+):(\\d{1,3}):(.+)", Pattern.DOTALL);

    static PageToken parse(String token, CollectionRecord collection) {
        if (token.isEmpty()) {
            return new PageToken(0, "");
        }
        Matcher parts = TEXT.matcher(decode(token));
        if (!parts.matches() || !parts.group(1).equals(collection.getId())) {
            throw new InvalidInputException("the page token is not from a scan of this collection");
        }
        return new PageToken(Integer.parseInt(parts.group(2)), parts.group(3));
    }

    private static String decode(String token) {
        try {
            return new String(Base64.getUrlDecoder().decode(token), UTF_8);
        } catch (IllegalArgumentException notBase64) {
            return "";
        }
    }

    String format(CollectionRecord collection) {
        return Base64.getUrlEncoder().encodeToString((collection.getId() + ":" + shard + ":" + lastId).getBytes(UTF_8));
    }
}
