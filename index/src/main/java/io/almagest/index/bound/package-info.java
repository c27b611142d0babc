/**
 * Lower bounds on the distance from a query q to an object o, from their distances to pivots p and s. As in the
 * paper, xy is the distance from x to y, and ⌊xy⌋ and ⌈xy⌉ are known limits on it.
 */
package io.almagest.index.bound;
