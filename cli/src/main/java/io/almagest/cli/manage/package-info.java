/** The small commands that manage collections, objects and nodes. Each is a thin wrapper around the Java client. */
package io.almagest.cli.manage;
