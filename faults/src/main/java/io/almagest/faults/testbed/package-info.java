/** What the fault tests add to {@link io.almagest.rig}: network namespaces, volumes and a page cache that can be made to fail. */
package io.almagest.faults.testbed;
