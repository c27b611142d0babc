/**
 * Column inference for CSV, Parquet and JSON records: which columns hold the id, the value and the payload. A table is
 * scanned in full before it is read, because one late cell can change a column's type.
 */
package io.almagest.formats.table;
