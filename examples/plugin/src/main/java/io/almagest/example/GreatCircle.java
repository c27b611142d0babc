package io.almagest.example;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.plugin.Distance;

/** Kilometres along the Earth's surface between two places, each given as [latitude, longitude] in degrees. */
public final class GreatCircle implements Distance<GreatCircle.Place> {
    private static final double EARTH_RADIUS = 6371.0088;

    /** A point on the unit sphere, so that the trigonometry is done once for each object. */
    public record Place(double x, double y, double z) {}

    @Override
    public String name() {
        return "great-circle";
    }

    /** Arcs obey the triangle inequality, but not Ptolemy's. */
    @Override
    public Geometry geometry() {
        return Geometry.METRIC;
    }

    @Override
    public Datum.Kind kind() {
        return Datum.Kind.VECTOR;
    }

    @Override
    public Place prepare(Datum datum) {
        float[] degrees = ((Datum.Dense) datum).values();
        if (degrees.length != 2 || Math.abs(degrees[0]) > 90) {
            throw new IllegalArgumentException("a place is a latitude within ±90 and a longitude");
        }
        double latitude = StrictMath.toRadians(degrees[0]);
        double longitude = StrictMath.toRadians(degrees[1]);
        double ring = StrictMath.cos(latitude);
        return new Place(ring * StrictMath.cos(longitude), ring * StrictMath.sin(longitude), StrictMath.sin(latitude));
    }

    /** From the chords to a place and to its antipode, which stays accurate at every angle. */
    @Override
    public double between(Place a, Place b) {
        return 2
                * EARTH_RADIUS
                * StrictMath.atan2(length(a.x - b.x, a.y - b.y, a.z - b.z), length(a.x + b.x, a.y + b.y, a.z + b.z));
    }

    /** A place is on the sphere only to within rounding, which is far less than this millimetre. */
    @Override
    public double absoluteError() {
        return 1e-6;
    }

    @Override
    public double cost() {
        return 80;
    }

    private static double length(double x, double y, double z) {
        return StrictMath.sqrt(x * x + y * y + z * z);
    }
}
