package io.almagest.index.kernel;

import io.almagest.index.memory.Int32Slice;
import java.nio.ByteBuffer;

/**
 * An {@link Int32Slice} in the form from which the SIMD kernels load vectors. They read a mapped file in place, so that memory
 * streams while they compute: copying it to an array first takes two to four times as long. Immutable.
 */
public final class KernelInput {
    final Int32Slice slice;

    /** What {@link VectorLoads} takes. The scalar kernels leave it unused. */
    final Object vectors;

    public KernelInput(Int32Slice slice) {
        ByteBuffer bytes = slice.bytes();
        this.slice = slice;
        this.vectors = KernelChoice.isSimd() ? VectorLoads.sourceOf(bytes) : bytes;
    }
}
