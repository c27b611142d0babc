package io.almagest.cluster.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.List;
import org.apache.curator.framework.AuthInfo;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.api.ACLProvider;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Id;
import org.apache.zookeeper.server.auth.DigestAuthenticationProvider;

/**
 * The ACL that keeps an ensemble's other users out of the catalog. ZooKeeper's ACLs are not inherited, so every znode
 * gets one.
 */
final class CatalogAcl implements ACLProvider {
    private static final String SCHEME = "digest";

    private final List<String> logins;
    private final List<ACL> acl;

    /** Logs in with every password, and protects znodes with the first. With no passwords, the catalog is open. */
    CatalogAcl(List<String> passwords) {
        this.logins = passwords.stream().map(password -> "almagest:" + password).toList();
        try {
            // ZooKeeper asks whether the list holds null, which List.of does not allow.
            this.acl = logins.isEmpty()
                    ? ZooDefs.Ids.OPEN_ACL_UNSAFE
                    : Collections.singletonList(new ACL(
                            ZooDefs.Perms.ALL,
                            new Id(SCHEME, DigestAuthenticationProvider.generateDigest(logins.get(0)))));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    List<AuthInfo> logins() {
        return logins.stream()
                .map(login -> new AuthInfo(SCHEME, login.getBytes(UTF_8)))
                .toList();
    }

    /** Sets the ACL on every znode under the path that was made without security, or under an earlier password. */
    void apply(CuratorFramework zooKeeper, String path) throws Exception {
        if (logins.isEmpty()) {
            return;
        }
        try {
            if (!zooKeeper.getACL().forPath(path).equals(acl)) {
                zooKeeper.setACL().withACL(acl).forPath(path);
            }
            for (String child : zooKeeper.getChildren().forPath(path)) {
                apply(zooKeeper, path + "/" + child);
            }
        } catch (KeeperException.NoNodeException deletedMeanwhile) {
            // Then there is nothing to protect.
        }
    }

    @Override
    public List<ACL> getDefaultAcl() {
        return acl;
    }

    @Override
    public List<ACL> getAclForPath(String path) {
        return acl;
    }
}
