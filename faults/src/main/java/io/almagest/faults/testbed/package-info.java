/** Hosts in network namespaces, with disks and server processes that can be made to fail. */
package io.almagest.faults.testbed;
