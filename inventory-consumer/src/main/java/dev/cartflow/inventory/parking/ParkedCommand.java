package dev.cartflow.inventory.parking;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.StoredRecord;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * A command in a blocked cart's queue.
 *
 * @param record its {@link StoredRecord}; a batch does not read that of a command that merely waits
 */
@SuppressWarnings("ArrayRecordComponent") // The bytes are only passed on, and never compared.
public record ParkedCommand(
        String commandId,
        State state,
        byte @Nullable [] record,
        @Nullable String traceId,
        @Nullable String errorId,
        @Nullable String failureJson) {
    public enum State {
        /** Waits for its turn. */
        PARKED,
        /** Has failed, and Kafka may not have its dead letter yet. */
        FAILED,
        /** Waits for a replay or a discard. */
        DEAD_LETTERED,
        /** Has its outcome. The row stays until Kafka has the event, so that a crash cannot lose it. */
        SETTLED
    }

    public static ParkedCommand read(ResultSet row) throws SQLException {
        return new ParkedCommand(
                row.getString("command_id"),
                State.valueOf(row.getString("state")),
                row.getBytes("record"),
                row.getString("trace_id"),
                row.getString("error_id"),
                row.getString("failure"));
    }

    static ParkedCommand failed(
            String commandId, byte[] record, @Nullable String traceId, String errorId, Failure failure) {
        return new ParkedCommand(
                commandId,
                State.FAILED,
                record,
                traceId,
                errorId,
                JsonMapper.shared().writeValueAsString(failure));
    }

    ParkedCommand settled() {
        return new ParkedCommand(commandId, State.SETTLED, record, traceId, null, null);
    }

    public boolean hasFailed() {
        return state == State.FAILED || state == State.DEAD_LETTERED;
    }

    public Failure failure() {
        return JsonMapper.shared().readValue(requireNonNull(failureJson), Failure.class);
    }

    public Command command() {
        return CommandCodec.decode(StoredRecord.read(requireNonNull(record)).value());
    }
}
