/**
 * Reads CSV, TSV and other delimited text, inferring the delimiter, the header and the decimal mark. Writes CSV that is
 * safe from formula injection in a spreadsheet.
 */
package io.almagest.formats.csv;
