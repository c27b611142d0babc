/**
 * The commands that write and restore backup archives. Backup and restore use only the public API, so they work with
 * any cluster; rescue reads stopped nodes' data directories.
 */
package io.almagest.cli.backup;
