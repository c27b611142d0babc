/** Decides which calls a coordinator takes on. What does not fit its cores or its heap is refused at once. */
package io.almagest.coordinator.admission;
