package io.almagest.cluster.catalog;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.security.Security;
import io.almagest.cluster.security.Tls;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.zookeeper.ClientCnxnSocketNetty;
import org.apache.zookeeper.client.ZKClientConfig;
import org.apache.zookeeper.server.NIOServerCnxnFactory;
import org.apache.zookeeper.server.NettyServerCnxnFactory;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.auth.ProviderRegistry;
import org.apache.zookeeper.server.auth.X509AuthenticationProvider;
import org.jspecify.annotations.Nullable;

/**
 * Gives ZooKeeper the server's certificates. ZooKeeper takes them only from files with passwords, or from classes that
 * it instantiates by name, so these classes are public and a process has one identity.
 */
public final class ZooKeeperTls implements Supplier<SSLContext> {
    private static final String CONTEXT = "zookeeper.ssl.context.supplier.class";
    private static final String AUTHENTICATOR = "zookeeper.authProvider.x509";

    private static volatile @Nullable Tls identity;

    static ZKClientConfig client(Security security) {
        ZKClientConfig config = new ZKClientConfig();
        security.members().ifPresent(tls -> {
            identity = tls;
            config.setProperty(ZKClientConfig.SECURE_CLIENT, "true");
            config.setProperty(ZKClientConfig.ZOOKEEPER_CLIENT_CNXN_SOCKET, ClientCnxnSocketNetty.class.getName());
            config.setProperty(CONTEXT, ZooKeeperTls.class.getName());
        });
        return config;
    }

    /** Sets up the server that starts next. With TLS, it demands a certificate on every port. */
    static void prepareServer(Security security) {
        System.setProperty(
                ServerCnxnFactory.ZOOKEEPER_SERVER_CNXN_FACTORY,
                (security.isOn() ? NettyServerCnxnFactory.class : NIOServerCnxnFactory.class).getName());
        security.members().ifPresent(tls -> {
            identity = tls;
            System.setProperty(CONTEXT, ZooKeeperTls.class.getName());
            System.setProperty("zookeeper.ssl.quorum.context.supplier.class", ZooKeeperTls.class.getName());
            System.setProperty(AUTHENTICATOR, Authenticator.class.getName());
            ProviderRegistry.addOrUpdateProvider(AUTHENTICATOR);
        });
    }

    @Override
    public SSLContext get() {
        return requireNonNull(identity).context();
    }

    /** Checks a client's certificate once more after the handshake, as ZooKeeper insists. */
    public static final class Authenticator extends X509AuthenticationProvider {
        public Authenticator() {
            super(
                    requireNonNull(identity).trustManager(),
                    requireNonNull(identity).keyManager());
        }
    }
}
