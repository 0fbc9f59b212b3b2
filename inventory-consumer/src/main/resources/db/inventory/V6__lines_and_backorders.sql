-- Format version 6. No statement here scans or rewrites a table.

-- From here on, cart_lines.item_id and orders.item_ids hold line keys: the item's id and then, if the line has
-- attributes, chr(1) and those. So the primary key stays, and an item's lines are next to each other in it.
CREATE FUNCTION item_of(line_key text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $$ SELECT split_part(line_key, chr(1), 1) $$;

-- An on_hand below 0 is the number of units owed. may_owe is set once a backorder or a count could have caused that.
-- written_off counts the cancelled units that did not go back on sale. They stay in sold.
ALTER TABLE stock
    ADD COLUMN pending         bigint NOT NULL DEFAULT 0,
    ADD COLUMN written_off     bigint NOT NULL DEFAULT 0,
    ADD COLUMN allow_backorder boolean NOT NULL DEFAULT false,
    ADD COLUMN for_sale        boolean NOT NULL DEFAULT true,
    ADD COLUMN may_owe         boolean NOT NULL DEFAULT false;

ALTER TABLE stock_changes
    ADD COLUMN pending         bigint NOT NULL DEFAULT 0,
    ADD COLUMN allow_backorder boolean NOT NULL DEFAULT false,
    ADD COLUMN for_sale        boolean NOT NULL DEFAULT true;

ALTER TABLE stock_adjustments
    ADD COLUMN pending         bigint NOT NULL DEFAULT 0,
    ADD COLUMN allow_backorder boolean NOT NULL DEFAULT false,
    ADD COLUMN for_sale        boolean NOT NULL DEFAULT true;

-- A null setting stays as it is.
ALTER TABLE pending_counts
    ADD COLUMN includes_pending boolean NOT NULL DEFAULT false,
    ADD COLUMN allow_backorder  boolean,
    ADD COLUMN for_sale         boolean;

-- cancelled has an element for each line, once CANCEL_LINES has acted on the order. held_since and line_count are the
-- cart's at the checkout. counted says that the units are in stock.pending for as long as the order is pending.
ALTER TABLE orders
    ADD COLUMN cancelled  integer[],
    ADD COLUMN held_since timestamptz,
    ADD COLUMN line_count integer,
    ADD COLUMN counted    boolean NOT NULL DEFAULT false;

-- Has a row until a background task has counted the pending orders of earlier releases. It has done those up to seq.
CREATE TABLE uncounted_orders AS SELECT min(seq) - 1 AS seq FROM orders WHERE status = 'PENDING';
DELETE FROM uncounted_orders WHERE seq IS NULL;
