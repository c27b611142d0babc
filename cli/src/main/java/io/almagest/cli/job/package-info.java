/** Commands that go through a whole collection, and stream what they find. */
package io.almagest.cli.job;
