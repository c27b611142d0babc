package io.almagest.cluster.catalog;

import java.io.IOException;
import java.util.List;
import org.apache.curator.framework.recipes.leader.LeaderLatch;

/**
 * Elects one coordinator as the controller. A paused process may believe that it is still the controller, so the
 * election only avoids duplicate work: safety comes from the catalog's version checks.
 */
public final class ControllerElection implements AutoCloseable {

    private final LeaderLatch latch;

    public ControllerElection(ZooKeeperSession session, String address) {

        this.latch = new LeaderLatch(session.client, path(session), address);
        session.call(unused -> {
            latch.start();
            return latch;
        });
    }

    public boolean isController() {
        return latch.hasLeadership();
    }

    /** The addresses of the live coordinators, the controller first. */
    public static List<String> candidates(ZooKeeperSession session) {
        return session.call(zooKeeper -> new LeaderLatch(zooKeeper, path(session))
                .getParticipants().stream()
                        .map(participant -> participant.getId())
                        .distinct()
                        .toList());
    }

    private static String path(ZooKeeperSession session) {
        return Znodes.COORDINATORS + "/" + session.clusterId();
    }

    @Override
    public void close() throws IOException {
        latch.close();
    }
}
