package io.almagest.cluster.security;

import io.almagest.index.space.InvalidInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A server's TLS identity, API keys and ZooKeeper passwords. Security is wholly on or wholly off. Immutable. */
public final class Security {
    public static final Security OFF = new Security(null, null, null, List.of());

    private final @Nullable Tls members;
    private final @Nullable Tls clients;
    private final @Nullable ApiKeys keys;
    private final List<String> zooKeeperPasswords;

    private Security(
            @Nullable Tls members, @Nullable Tls clients, @Nullable ApiKeys keys, List<String> zooKeeperPasswords) {
        this.members = members;
        this.clients = clients;
        this.keys = keys;
        this.zooKeeperPasswords = zooKeeperPasswords;
    }

    /**
     * Loads the secrets. Security is on if there is a directory, or any secret in the environment, which overrides its
     * file.
     */
    public static Security load(@Nullable Path directory, Map<String, String> environment) {
        Map<Secret, SecretText> given = new EnumMap<>(Secret.class);
        for (Secret secret : Secret.values()) {
            String value = environment.getOrDefault(secret.variable(), "");
            if (!value.isEmpty()) {
                given.put(secret, new SecretText(secret.variable(), value));
            } else if (directory != null && !Files.notExists(directory.resolve(secret.fileName()))) {
                given.put(secret, SecretText.read(directory.resolve(secret.fileName())));
            }
        }
        if (directory == null && given.isEmpty()) {
            return OFF;
        }
        return of(
                given,
                secret -> Optional.ofNullable(given.get(secret))
                        .orElseThrow(() -> new InvalidInputException("security needs " + secret.fileName() + " in "
                                + Objects.toString(directory, "the directory of --secrets") + ", or "
                                + secret.variable()
                                + "; 'almagest secrets DIR' makes a full set")));
    }

    private static Security of(Map<Secret, SecretText> given, Function<Secret, SecretText> required) {
        Tls members = Tls.forMembers(
                required.apply(Secret.CERTIFICATE),
                required.apply(Secret.PRIVATE_KEY),
                required.apply(Secret.AUTHORITY));
        Tls clients = given.containsKey(Secret.PUBLIC_CERTIFICATE) || given.containsKey(Secret.PUBLIC_PRIVATE_KEY)
                ? Tls.forClients(required.apply(Secret.PUBLIC_CERTIFICATE), required.apply(Secret.PUBLIC_PRIVATE_KEY))
                : members;
        Map<Access, SecretText> keys = new EnumMap<>(Access.class);
        Map.of(
                        Secret.METRICS_KEYS,
                        Access.METRICS,
                        Secret.READ_ONLY_KEYS,
                        Access.READ_ONLY,
                        Secret.READ_WRITE_KEYS,
                        Access.READ_WRITE)
                .forEach((secret, access) -> keys.compute(access, (unused, none) -> given.get(secret)));
        SecretText passwords = required.apply(Secret.ZOOKEEPER_PASSWORDS);
        if (passwords.tokens().isEmpty()) {
            throw passwords.invalid("is empty");
        }
        return new Security(members, clients, new ApiKeys(keys), passwords.tokens());
    }

    public boolean isOn() {
        return members != null;
    }

    /** Mutual TLS, for connections between servers. */
    public Optional<Tls> members() {
        return Optional.ofNullable(members);
    }

    /** TLS for the ports that clients and browsers use. */
    public Optional<Tls> clients() {
        return Optional.ofNullable(clients);
    }

    /** What a caller with this Authorization header, or none, may do. */
    public Access accessOf(@Nullable String authorization) {
        return keys == null ? Access.READ_WRITE : keys.accessOf(Objects.requireNonNullElse(authorization, ""));
    }

    /** Whether any caller at all could read. */
    public boolean admitsReaders() {
        return keys == null || keys.grantAny(Access.READ_ONLY);
    }

    /**
     * Any listed password is accepted; the catalog's znodes are protected with the first. Empty when security is off.
     */
    public List<String> zooKeeperPasswords() {
        return zooKeeperPasswords;
    }
}
