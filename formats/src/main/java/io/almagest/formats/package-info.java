/**
 * Reads users' files as streams of rows. What a file marks or makes plain is inferred and reported; what is ambiguous
 * is refused with the option that settles it.
 */
package io.almagest.formats;
