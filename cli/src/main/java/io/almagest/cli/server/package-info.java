/** The commands that run servers, and the one that generates their secrets. */
package io.almagest.cli.server;
