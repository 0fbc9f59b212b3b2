package dev.cartflow.inventory.recovery;

import dev.cartflow.postgres.Script;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import javax.sql.DataSource;
import org.apache.kafka.common.TopicPartition;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The recovery state that all instances share. It is in the database itself, so it is restored with the rest. */
@Component
class RecoveryTables {
    /** {@code pg_restore} adds the keys last, so one of these tables without a key is still being loaded. */
    private static final String STATE = """
            SELECT incarnation, verified_on IS NOT DISTINCT FROM incarnation AS verified,
                loss_accepted_on IS NOT DISTINCT FROM incarnation AS loss_accepted, restored, has_gaps,
                restored > 0 OR EXISTS (SELECT FROM inventory.deferred_events) AS half_restored
            FROM inventory.recovery, inventory.incarnation() incarnation
            WHERE verified_on = incarnation OR NOT EXISTS (
                SELECT FROM pg_class WHERE relnamespace = 'inventory'::regnamespace AND NOT relhasindex AND relname IN (
                    'carts', 'cart_lines', 'orders', 'outcomes', 'parked_commands', 'consumed_offsets', 'stock',
                    'stock_adjustments', 'stock_changes', 'pending_counts', 'pending_imports', 'topic_positions'))""";

    private static final String SAVE = """
            INSERT INTO inventory.topic_positions AS p
            SELECT * FROM unnest(?::text[], ?::int[], ?::text[], ?::bigint[]) WHERE %s ORDER BY 1, 2
            ON CONFLICT (topic, partition) DO UPDATE SET topic_id = excluded.topic_id, next_offset = excluded.next_offset %s""";

    private static final String SET = SAVE.formatted("inventory.incarnation() = ?", "");
    private static final String ADVANCE = SAVE.formatted(
            "(SELECT verified_on = ? AND verified_on = inventory.incarnation() FROM inventory.recovery)",
            "WHERE p.topic_id <> excluded.topic_id OR p.next_offset < excluded.next_offset");

    private static final String RENUMBER_ORDERS = """
            UPDATE inventory.orders o SET seq = order_seq + place
            FROM (SELECT order_id, order_seq, row_number() OVER (ORDER BY placed_at, seq) AS place
                  FROM inventory.orders, inventory.recovery
                  WHERE status IN ('PENDING', 'CONFIRMED', 'CANCELLED') AND seq > (SELECT order_seq FROM inventory.recovery)) restored
            WHERE o.order_id = restored.order_id AND o.seq <> order_seq + place""";

    record State(
            String incarnation,
            boolean verified,
            boolean lossAccepted,
            long restored,
            boolean hasGaps,
            boolean halfRestored) {}

    private final JdbcClient jdbc;

    RecoveryTables(DataSource dataSource) {
        // Renumbering a week's orders takes longer than the time limit of other queries.
        this.jdbc = JdbcClient.create(new JdbcTemplate(dataSource));
    }

    State state() {
        return jdbc.sql(STATE)
                .query(State.class)
                .optional()
                .orElseThrow(() -> new NotYet("The restore of the schema has not finished"));
    }

    /** One instance at a time catches up. The lock lasts for the transaction. */
    boolean tryLock() {
        return jdbc.sql("SELECT pg_try_advisory_xact_lock(hashtext('inventory.recovery'))")
                .query(Boolean.class)
                .single();
    }

    Map<TopicPartition, Position> positions() {
        Map<TopicPartition, Position> positions = new HashMap<>();
        jdbc.sql("SELECT topic, partition, topic_id, next_offset FROM inventory.topic_positions")
                .query(row -> {
                    positions.put(
                            new TopicPartition(row.getString(1), row.getInt(2)),
                            new Position(row.getString(3), row.getLong(4)));
                });
        return positions;
    }

    /** For a catch-up. It does nothing if the database has been replaced meanwhile. */
    void save(Map<TopicPartition, Position> positions, String incarnation) {
        save(SET, positions, incarnation);
    }

    /** Moves the positions forward only, and only while this incarnation is verified. */
    void advance(Map<TopicPartition, Position> positions, String incarnation) {
        save(ADVANCE, positions, incarnation);
    }

    private void save(String statement, Map<TopicPartition, Position> positions, String incarnation) {
        Set<Map.Entry<TopicPartition, Position>> rows = positions.entrySet();
        jdbc.sql(statement)
                .params(
                        Script.texts(rows, row -> row.getKey().topic()),
                        Script.numbers(rows, row -> row.getKey().partition()),
                        Script.texts(rows, row -> row.getValue().topicId()),
                        Script.numbers(rows, row -> row.getValue().offset()),
                        incarnation)
                .update();
    }

    boolean hasCarts() {
        return jdbc.sql("SELECT EXISTS (SELECT FROM inventory.carts)")
                .query(Boolean.class)
                .single();
    }

    void rest(Set<String> members, String incarnation) {
        jdbc.sql("INSERT INTO inventory.resting_members SELECT ?, unnest(?) ON CONFLICT DO NOTHING")
                .param(incarnation)
                .param(members.toArray(String[]::new))
                .update();
    }

    Set<String> resting(String incarnation) {
        return Set.copyOf(jdbc.sql("SELECT member_id FROM inventory.resting_members WHERE incarnation = ?")
                .param(incarnation)
                .query((row, number) -> row.getString(1))
                .list());
    }

    /** Call it before the first order is restored. */
    void begin() {
        jdbc.sql(
                        "UPDATE inventory.recovery SET order_seq = nextval(pg_get_serial_sequence('inventory.orders', 'seq')) WHERE order_seq IS NULL")
                .update();
    }

    void addRestored(int records, boolean withGaps) {
        jdbc.sql("UPDATE inventory.recovery SET restored = restored + ?, has_gaps = has_gaps OR ?")
                .params(records, withGaps)
                .update();
    }

    void acceptLoss() {
        jdbc.sql("UPDATE inventory.recovery SET loss_accepted_on = inventory.incarnation()")
                .update();
    }

    void unverify() {
        jdbc.sql("UPDATE inventory.recovery SET verified_on = NULL").update();
    }

    void verify(State state) {
        if (state.restored() > 0) {
            jdbc.sql(RENUMBER_ORDERS).update();
        }
        jdbc.sql("DELETE FROM inventory.resting_members").update();
        jdbc.sql(
                        "UPDATE inventory.recovery SET verified_on = ?, loss_accepted_on = NULL, restored = 0, has_gaps = false, order_seq = NULL")
                .param(state.incarnation())
                .update();
    }

    /** Whether more of an item was sold than the topics show coming in. */
    boolean hasOversoldItems() {
        return jdbc.sql("SELECT EXISTS (SELECT FROM inventory.stock WHERE on_hand < 0 AND NOT may_owe)")
                .query(Boolean.class)
                .single();
    }
}
