/**
 * Reads and writes the backup archive, a ZIP file of collections with their checksums. {@link
 * io.almagest.formats.backup.ArchiveReader} describes the layout.
 */
package io.almagest.formats.backup;
