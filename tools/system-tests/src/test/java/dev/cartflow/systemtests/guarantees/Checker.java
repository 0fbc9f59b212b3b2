package dev.cartflow.systemtests.guarantees;

import java.util.function.Consumer;

/** Checks one guarantee on a system at rest. */
interface Checker {
    void check(History history, Stores stores, Consumer<String> breach);
}
