package io.almagest.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.junit.AnalyzeClasses;
import com.tngtech.archunit.junit.ArchTest;
import com.tngtech.archunit.lang.ArchRule;

/** The directions that modules and packages may depend in. */
@AnalyzeClasses(packages = "io.almagest", importOptions = ImportOption.DoNotIncludeTests.class)
class ArchitectureTest {
    @ArchTest
    static final ArchRule MODULES = layeredArchitecture()
            .consideringOnlyDependenciesInLayers()
            .layer("api")
            .definedBy("io.almagest.v1")
            .layer("protocol")
            .definedBy("io.almagest.node.v1", "io.almagest.stored.v1")
            .layer("index")
            .definedBy("io.almagest.index..")
            .layer("cluster")
            .definedBy("io.almagest.cluster..")
            .layer("shard-node")
            .definedBy("io.almagest.node", "io.almagest.node.(raft|service|shard|store)")
            .layer("coordinator")
            .definedBy("io.almagest.coordinator..")
            .layer("client")
            .definedBy("io.almagest.client..")
            .layer("cli")
            .definedBy("io.almagest.cli..")
            .ensureAllClassesAreContainedInArchitecture()
            .whereLayer("api")
            .mayNotAccessAnyLayer()
            .whereLayer("index")
            .mayNotAccessAnyLayer()
            .whereLayer("protocol")
            .mayOnlyAccessLayers("api")
            .whereLayer("client")
            .mayOnlyAccessLayers("api")
            .whereLayer("cluster")
            .mayOnlyAccessLayers("api", "protocol", "index")
            .whereLayer("shard-node")
            .mayOnlyAccessLayers("api", "protocol", "index", "cluster")
            .whereLayer("coordinator")
            .mayOnlyAccessLayers("api", "protocol", "index", "cluster")
            .whereLayer("cli")
            .mayOnlyAccessLayers("api", "index", "cluster", "shard-node", "coordinator", "client");

    @ArchTest
    static final ArchRule NO_PACKAGE_CYCLES =
            slices().matching("io.almagest.(**)").should().beFreeOfCycles();

    @ArchTest
    static final ArchRule THE_INDEX_HAS_NO_NETWORK = classes()
            .that()
            .resideInAPackage("io.almagest.index..")
            .should()
            .onlyDependOnClassesThat()
            .resideOutsideOfPackages("java.net..", "io.grpc..", "com.google..", "org.apache..");

    @ArchTest
    static final ArchRule VECTOR_API = confined("jdk.incubator.vector..", "io.almagest.index.kernel");

    @ArchTest
    static final ArchRule ROCKSDB = confined("org.rocksdb..", "io.almagest.node.store");

    @ArchTest
    static final ArchRule RATIS = confined("org.apache.ratis..", "io.almagest.node.raft");

    @ArchTest
    static final ArchRule ZOOKEEPER = confined("org.apache.(zookeeper|curator)..", "io.almagest.cluster.catalog");

    @ArchTest
    static final ArchRule JETTY = confined("org.eclipse.jetty..", "io.almagest.cluster.http");

    @ArchTest
    static final ArchRule PROMETHEUS = confined("io.prometheus..", "io.almagest.cluster.metrics");

    @ArchTest
    static final ArchRule BOUNCY_CASTLE = confined("org.bouncycastle..", "io.almagest.cluster.security");

    private static ArchRule confined(String library, String home) {
        return noClasses()
                .that()
                .resideOutsideOfPackage(home)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library);
    }
}
