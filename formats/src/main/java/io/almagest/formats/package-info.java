/**
 * Reads users' files as streams of rows, through the facade {@link io.almagest.formats.DataFile}; each format has a
 * package below this one. What a file declares or makes obvious is inferred and reported, and what is ambiguous is
 * rejected with the option that resolves it.
 */
package io.almagest.formats;
