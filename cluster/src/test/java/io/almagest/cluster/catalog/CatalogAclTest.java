package io.almagest.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.security.NewSecrets;
import io.almagest.cluster.security.Secret;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.stored.v1.MemberRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** ZooKeeper's ACLs, against a peer that has a certificate and no password. */
class CatalogAclTest {
    private final Map<Secret, String> made = NewSecrets.make(List.of("localhost"), Instant.now());
    private static final String OLD = "the-first-password";
    private static final String NEW = "the-second-password";

    @TempDir
    Path directory;

    private Security with(String... passwords) throws IOException {
        Path secrets = Files.createTempDirectory(directory, "secrets");
        for (Map.Entry<Secret, String> secret : made.entrySet()) {
            Files.writeString(secrets.resolve(secret.getKey().fileName()), secret.getValue());
        }
        return Security.load(secrets, Map.of("ALMAGEST_ZOOKEEPER_PASSWORDS", String.join("\n", passwords)));
    }

    private EmbeddedZooKeeper start(Security security) {
        return EmbeddedZooKeeper.start(directory.resolve("data"), ListenAddress.loopback(0), List.of(), security);
    }

    @Test
    void aCatalogMadeWithoutSecurityIsLockedWhollyAndItsPasswordCanChange() throws Exception {
        String cluster;
        try (EmbeddedZooKeeper open = start(Security.OFF);
                ZooKeeperSession session = ZooKeeperSession.connect(open.address(), Security.OFF)) {
            cluster = session.clusterId();
        }
        try (EmbeddedZooKeeper secured = start(with(OLD))) {
            try (ZooKeeperSession session = ZooKeeperSession.connect(secured.address(), with(OLD));
                    AutoCloseable member = Membership.join(
                            session, MemberRecord.newBuilder().setNodeId("n").build())) {
                List<String> paths = org.apache.zookeeper.ZKUtil.listSubTreeBFS(
                        session.client.getZookeeperClient().getZooKeeper(), Znodes.ROOT);
                assertThat(paths)
                        .hasSizeGreaterThan(7)
                        .allSatisfy(path -> assertThat(session.client.getACL().forPath(path))
                                .extracting(acl -> acl.getId().getScheme())
                                .containsExactly("digest"));
            }
            assertThatThrownBy(() -> ZooKeeperSession.connect(secured.address(), with(NEW)))
                    .hasMessageContainingAll("refuses this server", "zookeeper.passwords");

            ZooKeeperSession.connect(secured.address(), with(NEW, OLD)).close();
            try (ZooKeeperSession session = ZooKeeperSession.connect(secured.address(), with(NEW))) {
                assertThat(session.clusterId()).isEqualTo(cluster);
            }
            assertThatThrownBy(() -> ZooKeeperSession.connect(secured.address(), with(OLD)))
                    .hasMessageContaining("refuses this server");
        }
    }
}
