package dev.cartflow.deadletter.replay;

import dev.cartflow.deadletter.records.PackedHeaders;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * A letter about to be sent.
 *
 * @param value the latest edit, or else the original
 */
@SuppressWarnings("ArrayRecordComponent")
record Queued(
        long id,
        String errorId,
        String topic,
        @Nullable Integer partition,
        @Nullable String traceparent,
        @Nullable String cartId,
        @Nullable String commandId,
        boolean blocksCart,
        byte @Nullable [] key,
        byte @Nullable [] value,
        Headers headers) {
    static Queued read(ResultSet row, int index) throws SQLException {
        return new Queued(
                row.getLong("id"),
                row.getString("error_id"),
                row.getString("topic"),
                row.getObject("source_partition", Integer.class),
                row.getString("traceparent"),
                row.getString("cart_id"),
                row.getString("command_id"),
                row.getBoolean("blocks_cart"),
                row.getBytes("key"),
                row.getBytes("value"),
                PackedHeaders.unpack(row.getBytes("headers")));
    }
}
