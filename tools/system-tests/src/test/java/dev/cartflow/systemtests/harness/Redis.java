package dev.cartflow.systemtests.harness;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** Direct access to Redis, on a new connection each time so that outages leave nothing stale. */
public final class Redis implements AutoCloseable {
    private final RedisClient client;

    Redis(URI address) {
        client = RedisClient.create(address.toString());
    }

    public <T> T call(Function<RedisCommands<String, String>, T> work) {
        try (StatefulRedisConnection<String, String> connection = client.connect()) {
            return work.apply(connection.sync());
        }
    }

    /** Copies the data. Running the result puts the copy back in one step, as a failover to a late replica would. */
    public Runnable snapshot() {
        Map<ByteBuffer, byte[]> dumps = new HashMap<>();
        try (StatefulRedisConnection<byte[], byte[]> connection = client.connect(ByteArrayCodec.INSTANCE)) {
            for (byte[] key : connection.sync().keys("*")) {
                dumps.put(ByteBuffer.wrap(key), connection.sync().dump(key));
            }
        }
        dumps.values().removeIf(Objects::isNull);
        return () -> {
            try (StatefulRedisConnection<byte[], byte[]> connection = client.connect(ByteArrayCodec.INSTANCE)) {
                RedisCommands<byte[], byte[]> commands = connection.sync();
                commands.multi();
                commands.flushdb();
                dumps.forEach((key, dump) -> commands.restore(key.array(), 0, dump));
                commands.exec();
            }
        };
    }

    @Override
    public void close() {
        client.shutdown();
    }
}
