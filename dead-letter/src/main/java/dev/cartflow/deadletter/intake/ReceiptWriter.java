package dev.cartflow.deadletter.intake;

import dev.cartflow.deadletter.records.Rows;
import java.util.Collection;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Settles the letters whose replay or discard a consumer has confirmed. */
@Component
class ReceiptWriter {
    /**
     * Receipts repeat, come late, and travel on another topic than failures. A final outcome is true whenever it
     * arrives. PARKED may since have failed, so it counts only while a sending is unanswered.
     */
    private static final String SETTLE = """
            with taken as (
                select l.id, l.replay_id, l.status = 'DISCARDED' as discarded, i.state = 'QUEUED' as unrecorded, r.*
                from unnest(:errorIds, :outcomes, :statuses, :parked) as r(error_id, outcome, outcome_status, parked)
                join dead_letter.letters l using (error_id)
                join dead_letter.replay_items i on i.replay_id = l.replay_id and i.letter_id = l.id
                where i.state in ('SENT', 'UNCONFIRMED')
                    or (not r.parked and (i.state <> 'RESOLVED' or l.outcome_status = 'PARKED'))),
            letters as (
                update dead_letter.letters l
                set status = case when t.discarded then l.status else 'RESOLVED' end, settled_at = now(),
                    replays = l.replays + (t.unrecorded and not t.discarded)::int,
                    outcome = t.outcome, outcome_status = t.outcome_status
                from taken t where l.id = t.id),
            items as (
                update dead_letter.replay_items i set state = 'RESOLVED', sent_at = coalesce(i.sent_at, now())
                from taken t where i.replay_id = t.replay_id and i.letter_id = t.id)
            insert into dead_letter.history (letter_id, event, detail, replay_id)
            select id, case when discarded then 'UNBLOCKED' else 'RESOLVED' end, outcome_status, replay_id from taken
            """;

    private final JdbcClient jdbc;

    ReceiptWriter(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    void write(Collection<Receipt> receipts) {
        if (!receipts.isEmpty()) {
            jdbc.sql(SETTLE)
                    .param("errorIds", Rows.column(receipts, Receipt::errorId, String[]::new))
                    .param("outcomes", Rows.column(receipts, Receipt::outcome, String[]::new))
                    .param("statuses", Rows.column(receipts, Receipt::status, String[]::new))
                    .param("parked", Rows.column(receipts, Receipt::parked, Boolean[]::new))
                    .update();
        }
    }
}
