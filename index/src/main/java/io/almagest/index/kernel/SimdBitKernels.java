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
            // The loads come first, while C2 still has the budget to inline them.
            IntVector in0 = VectorLoads.ints(source, starts[0] + word);
            IntVector in1 = VectorLoads.ints(source, starts[1] + word);
            IntVector in2 = VectorLoads.ints(source, starts[2] + word);
            IntVector in3 = VectorLoads.ints(source, starts[3] + word);
            IntVector in4 = VectorLoads.ints(source, starts[4] + word);
            IntVector in5 = VectorLoads.ints(source, starts[5] + word);
            IntVector in6 = VectorLoads.ints(source, starts[6] + word);
            IntVector in7 = VectorLoads.ints(source, starts[7] + word);
            IntVector ones = IntVector.fromArray(INTS, planes, word);
            IntVector twos = IntVector.fromArray(INTS, planes, WORDS + word);
            IntVector fours = IntVector.fromArray(INTS, planes, 2 * WORDS + word);

            IntVector twosA = in0.and(in1).or(ones.and(in0.lanewise(XOR, in1)));
            ones = ones.lanewise(XOR, in0.lanewise(XOR, in1));
            IntVector twosB = in2.and(in3).or(ones.and(in2.lanewise(XOR, in3)));
            ones = ones.lanewise(XOR, in2.lanewise(XOR, in3));
            IntVector foursA = twosA.and(twosB).or(twos.and(twosA.lanewise(XOR, twosB)));
            twos = twos.lanewise(XOR, twosA.lanewise(XOR, twosB));
            IntVector twosC = in4.and(in5).or(ones.and(in4.lanewise(XOR, in5)));
            ones = ones.lanewise(XOR, in4.lanewise(XOR, in5));
            IntVector twosD = in6.and(in7).or(ones.and(in6.lanewise(XOR, in7)));
            ones = ones.lanewise(XOR, in6.lanewise(XOR, in7));
            IntVector foursB = twosC.and(twosD).or(twos.and(twosC.lanewise(XOR, twosD)));
            twos = twos.lanewise(XOR, twosC.lanewise(XOR, twosD));
            IntVector carry = foursA.and(foursB).or(fours.and(foursA.lanewise(XOR, foursB)));
            fours = fours.lanewise(XOR, foursA.lanewise(XOR, foursB));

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
