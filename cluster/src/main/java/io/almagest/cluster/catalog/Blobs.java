package io.almagest.cluster.catalog;

import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.almagest.stored.v1.BlobRecord;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.zip.CRC32C;
import org.apache.zookeeper.KeeperException;

/** Immutable messages too large for a znode, stored in chunks. A blob is written whole before anything points to it. */
public final class Blobs {
    private static final int CHUNK_BYTES = 512 << 10;

    private final ZooKeeperSession session;

    public Blobs(ZooKeeperSession session) {
        this.session = session;
    }

    /** Returns the new blob's id. */
    public String write(MessageLite message) {
        byte[] bytes = message.toByteArray();
        String id = UUID.randomUUID().toString();
        BlobRecord blob = BlobRecord.newBuilder()
                .setChunks((bytes.length + CHUNK_BYTES - 1) / CHUNK_BYTES)
                .setChecksum(checksum(bytes))
                .build();
        return session.call(zooKeeper -> {
            ZooKeeperSession.createIfAbsent(zooKeeper, path(id), blob.toByteArray());
            for (int chunk = 0; chunk < blob.getChunks(); chunk++) {
                int end = Math.min(bytes.length, (chunk + 1) * CHUNK_BYTES);
                ZooKeeperSession.createIfAbsent(
                        zooKeeper, path(id) + "/" + chunk, Arrays.copyOfRange(bytes, chunk * CHUNK_BYTES, end));
            }
            return id;
        });
    }

    /** Empty if the blob has been deleted, as it is once nothing points to it. */
    public <T> Optional<T> read(String id, Parser<T> parser) {
        return session.call(zooKeeper -> {
            try {
                BlobRecord blob = BlobRecord.parseFrom(zooKeeper.getData().forPath(path(id)));
                ByteArrayOutputStream chunks = new ByteArrayOutputStream();
                for (int chunk = 0; chunk < blob.getChunks(); chunk++) {
                    chunks.write(zooKeeper.getData().forPath(path(id) + "/" + chunk));
                }
                byte[] bytes = chunks.toByteArray();
                if (checksum(bytes) != blob.getChecksum()) {
                    throw new IllegalStateException(path(id) + " in ZooKeeper fails its checksum");
                }
                return Optional.of(parser.parseFrom(bytes));
            } catch (KeeperException.NoNodeException e) {
                return Optional.empty();
            }
        });
    }

    /** Deletes a blob, if the id is not empty and the blob is there. */
    public void delete(String id) {
        if (!id.isEmpty()) {
            session.delete(path(id));
        }
    }

    public List<String> list() {
        return session.call(zooKeeper -> zooKeeper.getChildren().forPath(Znodes.BLOBS));
    }

    private static String path(String id) {
        return Znodes.BLOBS + "/" + id;
    }

    private static int checksum(byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }
}
