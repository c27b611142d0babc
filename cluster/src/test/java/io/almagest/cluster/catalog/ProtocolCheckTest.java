package io.almagest.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Protocol;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.stored.v1.ClusterRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ServerRecord;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers of different versions. */
@Tag("slow")
class ProtocolCheckTest {
    private final Resources resources = new Resources();
    private ZooKeeperSession session;

    @BeforeEach
    void start(@TempDir Path directory) {
        EmbeddedZooKeeper server =
                resources.add(EmbeddedZooKeeper.start(directory, ListenAddress.loopback(0), List.of(), Security.OFF));
        session = resources.add(ZooKeeperSession.connect(server.address(), Security.OFF));
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    private void register() {
        resources.add(ProtocolCheck.register(session, "coordinator", ListenAddress.loopback(0)));
    }

    private ClusterRecord root() throws Exception {
        return ClusterRecord.parseFrom(session.client.getData().forPath(Znodes.ROOT));
    }

    @Test
    void theCatalogIsRaisedOnlyOnceTheFirstReleaseHasStopped() throws Exception {
        session.client
                .setData()
                .forPath(Znodes.ROOT, root().toBuilder().setFormat(1).build().toByteArray());
        AutoCloseable oldNode = session.register(
                Znodes.NODES + "/old",
                MemberRecord.newBuilder()
                        .setNodeId("old")
                        .setClusterId(session.clusterId())
                        .setAddress("old:7160")
                        .build()
                        .toByteArray());

        assertThatThrownBy(this::register)
                .isInstanceOf(StartupException.class)
                .hasMessageContainingAll("shard-node at old:7160 speaks protocol 1", "stop every");
        assertThat(root().getFormat()).isEqualTo(1);
        assertThat(resources.add(new ClusterWatch(session)).state().nodes()).isEmpty();

        oldNode.close();
        register();
        assertThat(root().getFormat()).isEqualTo(2);
    }

    @Test
    void aServerIsRefusedBesideOneOfALaterProtocolAndLeavesNoTrace() throws Exception {
        register();
        register();
        resources.add(session.register(
                Znodes.SERVERS + "/later",
                ServerRecord.newBuilder()
                        .setRole("shard-node")
                        .setHost("later")
                        .setProtocol(Protocol.VERSION + 1)
                        .build()
                        .toByteArray()));

        assertThatThrownBy(this::register)
                .hasMessageContaining("shard-node at later speaks protocol " + (Protocol.VERSION + 1));
        assertThat(session.client.getChildren().forPath(Znodes.SERVERS)).hasSize(3);
    }
}
