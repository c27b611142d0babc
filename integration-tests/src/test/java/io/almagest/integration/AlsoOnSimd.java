package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.kernel.KernelChoice;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Marks a test that compares a cluster's answers with a scan, and so runs twice: with the other tests on the scalar kernels,
 * and again in the {@code simd} execution of this module's pom.xml, with the Vector API and the optimising compiler.
 */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Tag("simd")
@ExtendWith(AlsoOnSimd.KernelCheck.class)
@interface AlsoOnSimd {
    /** Fails the second run if its JVM fell back to the scalar kernels, because it would then only repeat the first. */
    final class KernelCheck implements BeforeEachCallback {
        @Override
        public void beforeEach(ExtensionContext context) {
            if (Boolean.getBoolean("almagest.expectSimd")) {
                assertThat(KernelChoice.isSimd())
                        .as("the SIMD kernels were chosen")
                        .isTrue();
            }
        }
    }
}
