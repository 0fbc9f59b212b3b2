package dev.cartflow.benchmarks;

/** A group of measures that can be run alone. */
enum Part {
    EVEN,
    HOT,
    STAGE,
    LATENCY,
    POISON,
    BACKLOG,
    CART,
    EXTRAS
}
