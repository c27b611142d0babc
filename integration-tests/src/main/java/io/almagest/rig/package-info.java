/**
 * Starts Almagest's servers for the integration tests, the benchmarks and the fault tests. {@link InProcessCluster} runs
 * them in this JVM; {@link ProcessCluster} runs each as a {@link ServerProcess}, from a {@link JvmCommand} and its {@link
 * ServerArguments}.
 */
package io.almagest.rig;
