/**
 * Pivots, and the tables of distances from objects to them. A table is laid out in blocks of nearby objects, so that
 * a bound can rule out a whole block by its shells or test all of its objects at once.
 */
package io.almagest.index.pivot;
