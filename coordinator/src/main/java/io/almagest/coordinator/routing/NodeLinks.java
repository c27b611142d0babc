package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.ClusterState;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A link to each node. A link is kept while its node is registered in ZooKeeper or responsive, or ZooKeeper is
 * unreachable: a node that has only lost its session still serves. Safe for any thread.
 */
final class NodeLinks implements AutoCloseable {
    private final Supplier<ClusterState> clusterState;
    private final NodeConnector connector;
    private volatile Map<String, NodeLink> links = Map.of();
    private volatile @Nullable ClusterState appliedState;

    NodeLinks(Supplier<ClusterState> clusterState, NodeConnector connector) {
        this.connector = connector;
        this.clusterState = clusterState;
    }

    /** The links by node id, as an immutable snapshot. */
    Map<String, NodeLink> current() {
        return areUpToDate() ? links : update();
    }

    /** Whether {@link #current} has no channels to open or close. */
    @SuppressWarnings("ReferenceEquality")
    boolean areUpToDate() {
        return clusterState.get() == appliedState;
    }

    @SuppressWarnings("ReferenceEquality")
    private synchronized Map<String, NodeLink> update() {
        ClusterState state = clusterState.get();
        if (state != appliedState) {
            Map<String, NodeLink> next = new HashMap<>(links);
            state.nodes()
                    .forEach((id, member) -> next.compute(
                            id,
                            (unused, link) -> link != null && link.member().equals(member)
                                    ? link
                                    : new NodeLink(member, connector)));
            next.values()
                    .removeIf(link ->
                            !state.nodes().containsKey(link.id()) && link.health() != NodeLink.Health.RESPONSIVE);
            links.values().stream().filter(link -> next.get(link.id()) != link).forEach(NodeLink::close);
            links = Map.copyOf(next);
            appliedState = state;
        }
        return links;
    }

    @Override
    public synchronized void close() {
        links.values().forEach(NodeLink::close);
    }
}
