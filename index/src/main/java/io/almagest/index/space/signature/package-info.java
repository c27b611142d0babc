/**
 * The signature quadratic form distance. Its matrix is built anew for each pair of objects, so no change of
 * coordinates makes it cheap: this is where Ptolemaic indexing pays most.
 */
package io.almagest.index.space.signature;
