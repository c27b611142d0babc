/** Writes collections to an archive, and restores them from one. Both go through the public API, so any cluster will do. */
package io.almagest.cli.backup;
