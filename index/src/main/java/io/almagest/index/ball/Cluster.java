package io.almagest.index.ball;

/**
 * The objects from {@code from} up to {@code to} in a merge's new order.
 *
 * @param centre the position, among the merge's objects as they were given, of one that they all lie near
 * @param radius no less than the ideal distance from the centre to any of them
 */
public record Cluster(int from, int to, int centre, double radius) {}
