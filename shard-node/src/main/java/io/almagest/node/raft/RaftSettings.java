package io.almagest.node.raft;

import io.almagest.cluster.security.Tls;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.model.Limits;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslProvider;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** The Ratis settings that differ from its defaults, each with its reason. */
final class RaftSettings {
    /** A command holds one chunk, object or filter, and a little more. Each group has a direct buffer of this size. */
    static final int MAX_ENTRY_BYTES = Math.max(Limits.CHUNK_BYTES, Limits.OBJECT_BYTES) + (64 << 10);

    /** Small, since a group's open segment stays on the heap however long it is idle. A larger entry gets one to itself. */
    static final int SEGMENT_BYTES = 256 << 10;

    /**
     * The bytes of log between two snapshots, which bounds the replay after a crash. Fault tests lower it, so that a
     * few writes purge the log and force copies.
     */
    static final long SNAPSHOT_BYTES = Long.getLong("almagest.snapshotBytes", 32L << 20);

    static final Duration MAX_ELECTION_TIMEOUT = Duration.ofSeconds(2);

    /** How long a leader waits for a silent replica that it is adding. */
    static final Duration JOINER_TIMEOUT = Duration.ofSeconds(4);

    private RaftSettings() {}

    static RaftProperties of(ListenAddress listenAddress, Path directory) {
        RaftProperties properties = new RaftProperties();
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));
        GrpcConfigKeys.Server.setHost(properties, listenAddress.bindHost());
        GrpcConfigKeys.Server.setPort(properties, listenAddress.port());

        // The log is cached on the heap a segment at a time, and buffered off it.
        RaftServerConfigKeys.Log.setSegmentSizeMax(
                properties, SizeInBytes.valueOf(Math.min(SEGMENT_BYTES, SNAPSHOT_BYTES / 4)));
        RaftServerConfigKeys.Log.setSegmentCacheNumMax(properties, 0);
        RaftServerConfigKeys.Log.setPreallocatedSize(properties, SizeInBytes.valueOf(SEGMENT_BYTES / 4));
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, SizeInBytes.valueOf(MAX_ENTRY_BYTES));
        RaftServerConfigKeys.Log.setWriteBufferSize(properties, SizeInBytes.valueOf(RaftHost.DIRECT_BYTES_PER_GROUP));

        // Entries that only record the commit index would double the syncs.
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);

        // By default nothing is purged. Ratis's trigger counts entries, not bytes, so LogRetention asks instead.

        RaftServerConfigKeys.Snapshot.setCreationGap(properties, 1);

        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);

        // Collector pauses exceed the default election timeout, and a long pause would close the server for good.
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, millis(1000));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, millis(MAX_ELECTION_TIMEOUT.toMillis()));
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMin(properties, millis(50));
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMax(properties, millis(150));
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));

        // A leader that lost its quorum may be the only electable member, and by default waits 10 s to stand again.
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, millis(3000));

        // A follower that comes back would otherwise wait up to 5 s to be noticed. Hundreds of groups retry, so not too
        // often.
        RaftServerConfigKeys.Log.Appender.setRetryPolicy(properties, "1ms,2, 200ms,5, 1s," + Integer.MAX_VALUE / 2);
        RaftServerConfigKeys.setStagingTimeout(properties, millis(JOINER_TIMEOUT.toMillis()));

        // A follower that is too far behind fetches a copy itself, which checks every block on the way.
        RaftServerConfigKeys.Log.Appender.setInstallSnapshotEnabled(properties, false);

        // Only for RaftHost.announceCommit.
        RaftServerConfigKeys.Read.setOption(properties, RaftServerConfigKeys.Read.Option.LINEARIZABLE);

        // The store's receipts make retries idempotent, across restarts too.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, millis(5000));
        return properties;
    }

    /** Mutual TLS through the JDK, since Ratis's default needs a native library that not every platform can load. */
    static GrpcTlsConfig mutual(Tls tls) {
        return GrpcTlsConfig.newBuilder()
                .setMutualTls(true)
                .setKeyManager(tls.keyManager())
                .setTrustManager(tls.trustManager())
                .setSslProvider(SslProvider.JDK)
                .build();
    }

    private static TimeDuration millis(long millis) {
        return TimeDuration.valueOf(millis, TimeUnit.MILLISECONDS);
    }
}
