/**
 * Distances between sets, given as their members or as bit strings.
 */
package io.almagest.index.space.set;
