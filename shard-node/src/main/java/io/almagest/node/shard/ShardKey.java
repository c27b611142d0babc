package io.almagest.node.shard;

import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names a shard.
 *
 * @param collectionId 28 hexadecimal digits, which with four for the shard's number make a UUID
 */
public record ShardKey(String collectionId, int shard) {
    private static final Pattern FILE_NAME =
            Pattern.compile("([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{8})([0-9a-f]{4})(?:\\..*)?");

    /** The shard that a directory of this name belongs to, if any. */
    static Optional<ShardKey> ofFileName(String name) {
        Matcher parts = FILE_NAME.matcher(name);
        return parts.matches()
                ? Optional.of(new ShardKey(parts.group(1).replace("-", ""), HexFormat.fromHexDigits(parts.group(2))))
                : Optional.empty();
    }

    /** The name of the shard's Raft group and of its directories. */
    public UUID uuid() {
        return new UUID(
                HexFormat.fromHexDigitsToLong(collectionId, 0, 16),
                HexFormat.fromHexDigitsToLong(collectionId, 16, 28) << 16 | shard);
    }
}
