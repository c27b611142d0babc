/**
 * The four public gRPC services. They check options and shape replies, and leave the work to the other packages.
 */
package io.almagest.coordinator.service;
