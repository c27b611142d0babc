package io.almagest.integration;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.junit.AnalyzeClasses;
import com.tngtech.archunit.junit.ArchTest;
import com.tngtech.archunit.lang.ArchRule;
import io.almagest.index.search.IndexSearcher;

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
            .layer("model")
            .definedBy("io.almagest.model..")
            .layer("formats")
            .definedBy("io.almagest.formats..")
            .layer("cluster")
            .definedBy("io.almagest.cluster..")
            .layer("shard-node")
            .definedBy("io.almagest.node", "io.almagest.node.(raft|search|service|shard|store)")
            .layer("coordinator")
            .definedBy("io.almagest.coordinator..")
            .layer("standalone")
            .definedBy("io.almagest.standalone..")
            .layer("client")
            .definedBy("io.almagest.client..")
            .layer("cli")
            .definedBy("io.almagest.cli..")
            .layer("rig")
            .definedBy("io.almagest.rig..")
            .ensureAllClassesAreContainedInArchitecture()
            .whereLayer("api")
            .mayNotAccessAnyLayer()
            .whereLayer("index")
            .mayNotAccessAnyLayer()
            .whereLayer("protocol")
            .mayOnlyAccessLayers("api")
            .whereLayer("client")
            .mayOnlyAccessLayers("api")
            .whereLayer("model")
            .mayOnlyAccessLayers("api", "protocol", "index")
            .whereLayer("formats")
            .mayOnlyAccessLayers("api", "index", "model")
            .whereLayer("cluster")
            .mayOnlyAccessLayers("api", "protocol", "index", "model")
            .whereLayer("shard-node")
            .mayOnlyAccessLayers("api", "protocol", "index", "model", "cluster")
            .whereLayer("coordinator")
            .mayOnlyAccessLayers("api", "protocol", "index", "model", "cluster")
            .whereLayer("standalone")
            .mayOnlyAccessLayers("index", "model", "cluster", "shard-node", "coordinator")
            .whereLayer("cli")
            .mayOnlyAccessLayers(
                    "api", "index", "model", "formats", "cluster", "shard-node", "coordinator", "standalone", "client")
            .whereLayer("rig")
            .mayNotBeAccessedByAnyLayer();

    @ArchTest
    static final ArchRule OFFLINE_SEARCH_NEEDS_NO_SERVER = noClasses()
            .that()
            .resideInAnyPackage("io.almagest.cli.search", "io.almagest.cli.load", "io.almagest.cli.analyze")
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage("io.almagest.cluster..", "io.almagest.node..", "io.almagest.coordinator..");

    @ArchTest
    static final ArchRule THE_MODEL_HAS_NO_NETWORK = noClasses()
            .that()
            .resideInAnyPackage("io.almagest.model..", "io.almagest.formats..")
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage("java.net..", "io.grpc..");

    @ArchTest
    static final ArchRule ONE_SEARCHER_OVER_LOCAL_SEGMENTS = noClasses()
            .that()
            .resideOutsideOfPackages("io.almagest.index..", "io.almagest.model.search")
            .should()
            .dependOnClassesThat()
            .areAssignableTo(IndexSearcher.class);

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
