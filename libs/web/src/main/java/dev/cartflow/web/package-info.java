/** What the HTTP side of every service shares: problem details, error ids, bounds and access control. */
@NullMarked
package dev.cartflow.web;

import org.jspecify.annotations.NullMarked;
