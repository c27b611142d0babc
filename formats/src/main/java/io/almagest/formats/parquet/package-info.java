/**
 * Reads Apache Parquet as a typed table, one row group at a time. It decompresses pages itself, so it needs no Hadoop.
 */
package io.almagest.formats.parquet;
