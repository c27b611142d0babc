/**
 * What all readers share: a file's bytes, text encodings and lines, parsers for numbers, bits and sets, and the {@link
 * io.almagest.formats.input.Format} contract. Nothing here depends on a particular format.
 */
package io.almagest.formats.input;
