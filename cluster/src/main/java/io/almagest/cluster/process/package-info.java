/**
 * The life of a server's process, from start to shutdown.
 */
package io.almagest.cluster.process;
