/**
 * What a sample says of a distance: whether it obeys the inequalities that it claims, and whether indexing will pay.
 */
package io.almagest.index.analysis;
