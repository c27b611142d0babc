/**
 * The commands that run servers, and a whole cluster in one process.
 */
package io.almagest.cli.server;
