package io.almagest.cluster.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataDirectoryTest {
    @TempDir
    Path root;

    @Test
    void itKeepsItsIdAndItsCluster() throws IOException {
        String id;
        try (DataDirectory directory = DataDirectory.open(root, "shard-node")) {
            id = directory.id();
            directory.joinCluster("ours");
        }
        try (DataDirectory directory = DataDirectory.open(root, "shard-node")) {
            assertThat(directory.id()).isEqualTo(id);
            assertThatThrownBy(() -> directory.joinCluster("foreign")).hasMessageContaining("belongs to cluster ours");
        }
    }

    @Test
    void itHasOneUserAndOneRole() throws IOException {
        try (DataDirectory unused = DataDirectory.open(root, "zookeeper")) {
            assertThatThrownBy(() -> DataDirectory.open(root, "zookeeper")).hasMessageContaining("in use");
        }
        assertThatThrownBy(() -> DataDirectory.open(root, "shard-node")).hasMessageContaining("belongs to a zookeeper");
    }

    @Test
    void aNewerFormatIsRefused() throws IOException {
        Files.writeString(root.resolve("almagest.properties"), "format=3\nid=x\nrole=shard-node");

        assertThatThrownBy(() -> DataDirectory.open(root, "shard-node"))
                .isInstanceOf(StartupException.class)
                .hasMessageContaining("has format 3");
    }

    @Test
    void formatOneIsRaisedOnlyOnceTheNodeJoins() throws IOException {
        Path identity = Files.writeString(root.resolve("almagest.properties"), "format=1\nid=x\nrole=shard-node");
        try (DataDirectory directory = DataDirectory.open(root, "shard-node")) {
            assertThat(identity).content().contains("format=1");
            directory.joinCluster("ours");
            assertThat(identity).content().contains("format=2", "id=x");
        }
    }
}
