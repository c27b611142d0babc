/** What filters see of objects: each has a set of terms, which are byte strings, and a condition tests that set. */
package io.almagest.index.term;
