/**
 * The small commands, each of which is one call to the client.
 */
package io.almagest.cli.manage;
