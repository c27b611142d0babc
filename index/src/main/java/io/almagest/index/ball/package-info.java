/**
 * Finds the well-separated clusters among a merge's objects, and covers each with a ball, as an M-tree does. In many dimensions
 * one distance to a ball's centre rules out a cluster that neither a box nor a shell would.
 */
package io.almagest.index.ball;
