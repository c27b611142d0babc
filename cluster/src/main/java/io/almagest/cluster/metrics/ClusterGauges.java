package io.almagest.cluster.metrics;

import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** A cluster's status, as gauges. */
record ClusterGauges(Supplier<StatusResponse> cluster) implements MultiCollector {
    @Override
    public MetricSnapshots collect() {
        StatusResponse status = cluster.get();
        return MetricSnapshots.of(
                single("nodes", "Live shard nodes.", status.getNodesCount()),
                single(
                        "zookeeper_connected",
                        "1 if this coordinator reaches ZooKeeper.",
                        oneIf(status.getZookeeperConnected())),
                perReplica(
                        status,
                        "serving",
                        "1 if the replica answers searches.",
                        replica -> oneIf(replica.getServing())),
                perReplica(
                        status,
                        "leader",
                        "1 if the replica takes its shard's writes.",
                        replica -> oneIf(replica.getLeader())),
                perReplica(status, "lag_entries", "Log entries that the replica is behind by.", ShardStatus::getLag),
                perReplica(status, "objects", "Objects in the replica.", ShardStatus::getObjects));
    }

    private static GaugeSnapshot single(String name, String help, long value) {
        return gauge(name, help).dataPoint(point(Labels.EMPTY, value)).build();
    }

    private static GaugeSnapshot perReplica(
            StatusResponse status, String name, String help, ToLongFunction<ShardStatus> value) {
        GaugeSnapshot.Builder gauge = gauge("replica_" + name, help);
        for (ShardStatus replica : status.getShardsList()) {
            Labels labels = Labels.of(
                    "collection", replica.getCollection(), "shard", "" + replica.getShard(), "node", replica.getNode());
            gauge.dataPoint(point(labels, value.applyAsLong(replica)));
        }
        return gauge.build();
    }

    private static GaugeSnapshot.Builder gauge(String name, String help) {
        return GaugeSnapshot.builder().name("almagest_" + name).help(help);
    }

    private static GaugeDataPointSnapshot point(Labels labels, long value) {
        return GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value((double) value)
                .build();
    }

    private static int oneIf(boolean condition) {
        return condition ? 1 : 0;
    }
}
