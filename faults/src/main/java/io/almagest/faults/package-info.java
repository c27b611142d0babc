/** Runs real servers under load while it breaks them, and then checks what their clients saw. {@code bin/faults} starts it. */
package io.almagest.faults;
