/**
 * The experiments of Hetland's <i>Ptolemaic Indexing</i>, run on the product's own classes. They count distances, so
 * their results carry over between machines.
 */
package io.almagest.bench.paper;
