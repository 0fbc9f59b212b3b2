package dev.cartflow.systemtests.harness;

public enum Server {
    KAFKA,
    POSTGRES,
    REDIS,
    ZIPKIN
}
