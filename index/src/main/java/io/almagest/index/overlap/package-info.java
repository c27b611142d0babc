/**
 * An inverted index that finds the objects which share enough tokens with a query: the bits of bit strings, the members of
 * sets, or the q-grams of texts. It combines the size filter, the count filter and the prefix filter of set-similarity search.
 */
package io.almagest.index.overlap;
