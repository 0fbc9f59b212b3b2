package dev.cartflow.deadletter.intake;

import dev.cartflow.deadletter.records.Rows;
import dev.cartflow.messaging.TopicSettings;
import java.util.Collection;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Settles the letters whose replay or discard a consumer has confirmed. */
@Component
class ReceiptWriter {
    /**
     * Receipts repeat, come late, and travel on another topic than failures. A final outcome is true whenever it
     * arrives. PARKED may since have failed, so it counts only while a sending is unanswered. A letter that was discarded
     * while an earlier replay was still under way is resolved after all, if that replay was taken.
     */
    private static final String SETTLE = """
            with known as (
                select l.id, l.replay_id, l.status, l.blocks_cart, l.outcome_status as before, i.state, r.*,
                    r.outcome_status is not distinct from 'DISCARDED'
                        or (l.status = 'DISCARDED' and r.outcome_status is null and l.topic <> :events) as discarded
                from unnest(:errorIds, :outcomes, :statuses, :parked) as r(error_id, outcome, outcome_status, parked)
                join dead_letter.letters l using (error_id)
                join dead_letter.replay_items i on i.replay_id = l.replay_id and i.letter_id = l.id),
            taken as (
                select * from known
                where state in ('SENT', 'UNCONFIRMED')
                    or (not parked and (state <> 'RESOLVED' or before = 'PARKED'))
                    or (status = 'DISCARDED' and not discarded and (not parked or not blocks_cart))),
            letters as (
                update dead_letter.letters l
                set status = case when t.discarded then 'DISCARDED' else 'RESOLVED' end, settled_at = now(),
                    replays = l.replays + (t.state = 'QUEUED' and t.status <> 'DISCARDED')::int,
                    outcome = t.outcome, outcome_status = t.outcome_status
                from taken t where l.id = t.id),
            items as (
                update dead_letter.replay_items i set state = 'RESOLVED', sent_at = coalesce(i.sent_at, now())
                from taken t where i.replay_id = t.replay_id and i.letter_id = t.id)
            insert into dead_letter.history (letter_id, event, detail, replay_id)
            select id, case when discarded then 'UNBLOCKED' else 'RESOLVED' end, outcome_status, replay_id from taken
            """;

    private final JdbcClient jdbc;
    private final TopicSettings topics;

    ReceiptWriter(JdbcClient jdbc, TopicSettings topics) {
        this.jdbc = jdbc;
        this.topics = topics;
    }

    void write(Collection<Receipt> receipts) {
        if (!receipts.isEmpty()) {
            jdbc.sql(SETTLE)
                    .param("events", topics.events())
                    .param("errorIds", Rows.column(receipts, Receipt::errorId, String[]::new))
                    .param("outcomes", Rows.column(receipts, Receipt::outcome, String[]::new))
                    .param("statuses", Rows.column(receipts, Receipt::status, String[]::new))
                    .param("parked", Rows.column(receipts, Receipt::parked, Boolean[]::new))
                    .update();
        }
    }
}
