package dev.cartflow.cli.servers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LocalServerTest {
    @TempDir
    Path folder;

    @Test
    void postgresIsDurableAndSurvivesACrash() throws SQLException {
        try (PostgresServer postgres = new PostgresServer(folder.resolve("with a space"), Ports.freePort())) {
            postgres.start();
            assertThat(
                            query(
                                    postgres,
                                    "select concat_ws(' ', current_setting('fsync'), current_setting('synchronous_commit'), current_setting('listen_addresses'))"))
                    .isEqualTo("on on 127.0.0.1");
            query(postgres, "select lo_from_bytea(4242, 'kept')");

            postgres.kill();
            assertThat(postgres.isRunning()).isFalse();
            postgres.start();

            assertThat(query(postgres, "select convert_from(lo_get(4242), 'UTF8')"))
                    .isEqualTo("kept");
        }
    }

    @Test
    void aTakenPortIsNamed() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, Ports.address(0).getAddress());
                RedisServer redis = new RedisServer(folder, taken.getLocalPort())) {
            assertThatThrownBy(redis::start).hasMessageContainingAll("Port " + taken.getLocalPort(), "redis", "in use");
        }
    }

    @Test
    void aServerIsFoundByItsFolderAlone() {
        try (RedisServer redis = new RedisServer(folder, Ports.freePort())) {
            redis.start();

            new RedisServer(folder, Ports.freePort()).stop();

            assertThat(Ports.isListening(redis.port())).isFalse();
        }
    }

    @Test
    void aProcessThatOnlyHasTheSameIdIsLeftAlone() throws IOException {
        PidFile file = new PidFile(folder.resolve("pid"));
        file.write(ProcessHandle.current());
        assertThat(file.find()).contains(ProcessHandle.current());

        Files.writeString(file.path(), ProcessHandle.current().pid() + " 1000000\n");

        assertThat(file.find()).isEmpty();
    }

    private static String query(PostgresServer postgres, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(postgres.jdbcUrl(), PostgresServer.USER, "");
                PreparedStatement statement = connection.prepareStatement(sql);
                ResultSet row = statement.executeQuery()) {
            row.next();
            return row.getString(1);
        }
    }
}
