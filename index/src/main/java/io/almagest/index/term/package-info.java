/**
 * The inverted index behind filters. Each object has a set of terms, which are byte strings as in Lucene, and a
 * condition tests that set.
 */
package io.almagest.index.term;
