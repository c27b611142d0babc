package io.almagest.cluster.metrics;

import io.almagest.cluster.security.Security;
import io.almagest.cluster.security.Tls;
import io.almagest.index.search.SearchCounts;
import io.almagest.v1.StatusResponse;
import io.grpc.Status;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.Gauge;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.instrumentation.jvm.JvmMetrics;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Comparator;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The metrics of one process, shared by all the servers in it. Safe for any thread. */
public final class Metrics {
    public static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

    private final PrometheusRegistry registry = new PrometheusRegistry();

    private final Histogram durations = Histogram.builder()
            .name("almagest_call_duration_seconds")
            .help("How long calls took, by method and status code.")
            .labelNames("method", "code")
            .classicOnly()
            .classicUpperBounds(.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30)
            .withoutExemplars()
            .register(registry);
    private final Gauge running = Gauge.builder()
            .name("almagest_calls_in_progress")
            .help("Calls that have begun and not ended.")
            .labelNames("method")
            .withoutExemplars()
            .register(registry);
    private final Counter refusals = counter("refusals", "Calls that were refused, by the reason given.", "reason");
    private final Counter computed = counter(
            "distances_computed", "Objects that a node compared with a query, by the bound asked for.", "bound");
    private final Counter avoided = counter(
            "distances_avoided",
            "Objects that a node did not compare, by the bound asked for and the stage that pruned or included them.",
            "bound",
            "stage");

    private Counter counter(String name, String help, String... labels) {
        return Counter.builder()
                .name("almagest_" + name + "_total")
                .help(help)
                .labelNames(labels)
                .withoutExemplars()
                .register(registry);
    }

    public void callBegan(String method) {
        running.labelValues(method).inc();
    }

    public void callEnded(String method, Status.Code code, long nanoseconds) {
        running.labelValues(method).dec();
        durations.labelValues(method, code.name()).observe(nanoseconds / 1e9);
    }

    public void refused(String reason) {
        refusals.labelValues(reason).inc();
    }

    public void searched(String bound, SearchCounts counts) {
        computed.labelValues(bound).inc(counts.distanceComputations());
        avoided.labelValues(bound, "blocks").inc(counts.objects() - counts.visitedObjects());
        counts.dropped()
                .forEach((stage, objects) -> avoided.labelValues(bound, stage).inc(objects));
        if (counts.includedObjects() > 0) {
            avoided.labelValues(bound, "upper-bound").inc(counts.includedObjects());
        }
    }

    /** Adds the state of the whole cluster, asked for at each scrape. */
    public void registerClusterGauges(Supplier<StatusResponse> cluster) {
        registry.register(new ClusterGauges(cluster));
    }

    /** Adds the JVM's own figures, and when the first of the server's certificates expires. */
    public void registerProcessGauges(Security security) {
        JvmMetrics.builder().register(registry);
        Stream.concat(security.members().stream(), security.clients().stream())
                .map(Tls::expiry)
                .min(Comparator.naturalOrder())
                .ifPresent(expiry -> Gauge.builder()
                        .name("almagest_certificate_expiry_timestamp_seconds")
                        .help("When the first of this server's certificates expires.")
                        .register(registry)
                        .set((double) expiry.getEpochSecond()));
    }

    public byte[] scrape() throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create().write(text, registry.scrape());
        return text.toByteArray();
    }
}
