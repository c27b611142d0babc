package io.almagest.node.raft;

import io.almagest.cluster.server.Endpoint;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Where Ratis's defaults do not suit us, and why. */
final class RaftSettings {
    static final SizeInBytes LARGEST_ENTRY = SizeInBytes.valueOf("4MB");

    private RaftSettings() {}

    static RaftProperties of(Endpoint endpoint, Path directory) {
        RaftProperties properties = new RaftProperties();
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));
        GrpcConfigKeys.Server.setHost(properties, endpoint.bindHost());
        GrpcConfigKeys.Server.setPort(properties, endpoint.port());

        // The log is cached on the heap a segment at a time, and buffered off it.
        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("8MB"));
        RaftServerConfigKeys.Log.setSegmentCacheNumMax(properties, 2);
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, LARGEST_ENTRY);
        RaftServerConfigKeys.Log.setWriteBufferSize(properties, SizeInBytes.valueOf(LARGEST_ENTRY.getSize() + 8));

        // Entries that only record the commit index would double the syncs.
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);

        // By default nothing is purged. The state machine also asks for snapshots by bytes.
        RaftServerConfigKeys.Snapshot.setAutoTriggerEnabled(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerThreshold(properties, 50_000);
        RaftServerConfigKeys.Snapshot.setCreationGap(properties, 1);
        RaftServerConfigKeys.Snapshot.setTriggerWhenRemoveEnabled(properties, false);
        RaftServerConfigKeys.Log.setPurgeUptoSnapshotIndex(properties, true);
        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);

        // Collector pauses exceed the default election timeout, and a long pause would close the server for good.
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, millis(1000));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, millis(2000));
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMin(properties, millis(50));
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMax(properties, millis(150));
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));

        // The store's receipts recognise retries, across restarts too.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, millis(5000));
        return properties;
    }

    private static TimeDuration millis(long millis) {
        return TimeDuration.valueOf(millis, TimeUnit.MILLISECONDS);
    }
}
