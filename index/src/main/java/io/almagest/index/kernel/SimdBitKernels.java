package io.almagest.index.kernel;

import static io.almagest.index.kernel.PreferredSpecies.INTS;
import static io.almagest.index.kernel.PreferredSpecies.LANES;
import static jdk.incubator.vector.VectorOperators.XOR;

import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;

/** The bit kernels on the Vector API. */
final class SimdBitKernels implements BitKernels {
    /** Seven full adders, spelt out since a helper could not return both a sum and a carry unboxed. */
    @Override
    public void add(KernelInput bitmaps, int[] starts, int[] planes) {
        Object source = bitmaps.vectors;
        for (int word = 0; word < WORDS; word += LANES) {
            IntVector ones = IntVector.fromArray(INTS, planes, word);
            IntVector twos = IntVector.fromArray(INTS, planes, WORDS + word);
            IntVector fours = IntVector.fromArray(INTS, planes, 2 * WORDS + word);

            IntVector a = VectorLoads.ints(source, starts[0] + word);
            IntVector b = VectorLoads.ints(source, starts[1] + word);
            IntVector twosA = a.and(b).or(ones.and(a.lanewise(XOR, b)));
            ones = ones.lanewise(XOR, a.lanewise(XOR, b));

            a = VectorLoads.ints(source, starts[2] + word);
            b = VectorLoads.ints(source, starts[3] + word);
            IntVector twosB = a.and(b).or(ones.and(a.lanewise(XOR, b)));
            ones = ones.lanewise(XOR, a.lanewise(XOR, b));

            a = twosA;
            b = twosB;
            IntVector foursA = a.and(b).or(twos.and(a.lanewise(XOR, b)));
            twos = twos.lanewise(XOR, a.lanewise(XOR, b));

            a = VectorLoads.ints(source, starts[4] + word);
            b = VectorLoads.ints(source, starts[5] + word);
            IntVector twosC = a.and(b).or(ones.and(a.lanewise(XOR, b)));
            ones = ones.lanewise(XOR, a.lanewise(XOR, b));

            a = VectorLoads.ints(source, starts[6] + word);
            b = VectorLoads.ints(source, starts[7] + word);
            IntVector twosD = a.and(b).or(ones.and(a.lanewise(XOR, b)));
            ones = ones.lanewise(XOR, a.lanewise(XOR, b));

            a = twosC;
            b = twosD;
            IntVector foursB = a.and(b).or(twos.and(a.lanewise(XOR, b)));
            twos = twos.lanewise(XOR, a.lanewise(XOR, b));

            a = foursA;
            b = foursB;
            IntVector carry = a.and(b).or(fours.and(a.lanewise(XOR, b)));
            fours = fours.lanewise(XOR, a.lanewise(XOR, b));

            ones.intoArray(planes, word);
            twos.intoArray(planes, WORDS + word);
            fours.intoArray(planes, 2 * WORDS + word);
            for (int at = MIN_PLANES * WORDS + word; at < planes.length; at += WORDS) {
                IntVector before = IntVector.fromArray(INTS, planes, at);
                before.lanewise(XOR, carry).intoArray(planes, at);
                carry = carry.and(before);
            }
        }
    }

    @Override
    public boolean keepAtLeast(int[] planes, int least, int[] mask) {
        IntVector any = IntVector.zero(INTS);
        for (int word = 0; word < WORDS; word += LANES) {
            IntVector enough = IntVector.broadcast(INTS, -1);
            for (int plane = 0; plane < planes.length / WORDS; plane++) {
                IntVector bits = IntVector.fromArray(INTS, planes, plane * WORDS + word);
                enough = enough.and(bits).or(enough.or(bits).and(((least >> plane) & 1) - 1));
            }
            IntVector kept = enough.and(IntVector.fromArray(INTS, mask, word));
            kept.intoArray(mask, word);
            any = any.or(kept);
        }
        return any.reduceLanes(VectorOperators.OR) != 0;
    }
}
