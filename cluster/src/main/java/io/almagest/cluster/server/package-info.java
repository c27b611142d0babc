/**
 * What it takes to run a server: a port, bounded threads, flow control, errors and a locked data directory. Services
 * are written as plain blocking code, and a cancelled call interrupts its thread.
 */
package io.almagest.cluster.server;
