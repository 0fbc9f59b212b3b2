package dev.cartflow.deadletter.replay;

enum JobAction {
    REPLAY,
    DISCARD
}
