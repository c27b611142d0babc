package io.almagest.index.space.plugin;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.util.Set;

/**
 * Adapts a plug-in's {@link Distance} to a {@link Space}. A record is the value as given; its prepared form is kept on
 * the heap once used.
 */
public final class PluginSpace<T> implements Space {
    private final class Prepared implements Point {
        final Datum datum;
        final T value;

        Prepared(Datum datum, T value) {
            this.datum = datum;
            this.value = value;
        }

        @Override
        public double absoluteError() {
            return plugin.absoluteError() / 2;
        }
    }

    private final Distance<T> plugin;

    public PluginSpace(Distance<T> plugin) {
        if (!plugin.name().matches("[a-z][a-z0-9-]{0,63}")) {
            throw new InvalidInputException(
                    plugin.getClass().getName() + " must be named with up to 64 lower-case letters, digits and dashes");
        }
        if (!(plugin.relativeError() >= 0 && plugin.relativeError() <= 0.25 && plugin.absoluteError() >= 0)) {
            throw new InvalidInputException("the plug-in " + plugin.name()
                    + " must state a relative error of 0 to 1/4, and an absolute one of 0 or more");
        }
        this.plugin = plugin;
    }

    @Override
    public String name() {
        return plugin.name();
    }

    @Override
    public Geometry geometry() {
        return plugin.geometry();
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(plugin.kind());
    }

    @Override
    public void check(Datum datum) {
        point(datum);
    }

    @Override
    public Point point(Datum datum) {
        Space.super.check(datum);
        try {
            return new Prepared(datum, plugin.prepare(datum));
        } catch (IllegalArgumentException refusal) {
            throw new InvalidInputException(name() + " refuses the value: " + refusal.getMessage());
        }
    }

    @Override
    public double distance(Point query, Point object) {
        double distance = plugin.between(prepared(query).value, prepared(object).value);
        if (!(distance >= 0 && distance <= 1e150)) {
            throw new InvalidInputException(
                    "the plug-in " + name() + " returned " + distance + "; a distance must be 0 to 1e150");
        }
        return Math.abs(distance);
    }

    @SuppressWarnings("unchecked")
    private Prepared prepared(Object point) {
        return (Prepared) point;
    }

    @Override
    public double relativeError(Point like) {
        return plugin.relativeError();
    }

    @Override
    public double indexCost(Point like) {
        return plugin.cost();
    }

    @Override
    public Int32Slice encode(Point point) {
        return DatumRecords.encode(prepared(point).datum);
    }

    @Override
    public Point decode(PointStore store, int slot) {
        // A benign race: Prepared has only final fields, so any thread's result is safe to read.
        Object[] cache = store.decoded();
        Object known = cache[slot];
        if (known == null) {
            known = decodeOnce(store, slot);
            cache[slot] = known;
        }
        return prepared(known);
    }

    @Override
    public Point decodeOnce(PointStore store, int slot) {
        return point(DatumRecords.decode(plugin.kind(), store.records(), store.start(slot)));
    }

    @Override
    public DistanceComputer distanceComputer(Point query, PointStore store) {
        return new DistanceComputer() {
            @Override
            public double distance(int slot, double radius) {
                return PluginSpace.this.distance(query, decode(store, slot));
            }

            @Override
            public double cost() {
                return plugin.cost();
            }
        };
    }
}
