-- Root causes. The id is a digest of the other columns, so ids and numbers in a message do not split a group.
create table causes (
    id        text collate "C" primary key,
    topic     text not null,
    reason    text not null,
    exception text,
    error     text not null
);

-- What lists and filters read. The bytes are in payloads, so that these rows stay small.
create table letters (
    id                bigint generated always as identity primary key,
    error_id          text collate "C" not null unique,
    status            text not null default 'OPEN',
    dead_letter_topic text not null,
    topic             text collate "C" not null,
    source_partition  integer,
    source_offset     bigint,
    -- Letters are replayed in this order: the source offset, or else the dead-letter topic's.
    position          bigint not null,
    key_text          text collate "C",
    key_digest        bytea,
    -- A digest of the source topic, key and value. It tells a replay that came back from another record.
    digest            bytea not null,
    size              integer not null,
    preview           text,
    reason            text not null,
    exception         text,
    error             text not null,
    cause_id          text collate "C" not null,
    attempts          integer,
    traceparent       text,
    trace_id          text collate "C",
    cart_id           text collate "C",
    command_id        text,
    blocks_cart       boolean not null,
    replays           integer not null default 0,
    replay_id         bigint,
    -- The history entry whose value a replay sends in place of the original.
    edit_id           bigint,
    outcome           text,
    outcome_status    text,
    -- Taken anew at each failure, under a lock, so its order is the order of commits.
    feed_position     bigint not null,
    failed_at         timestamptz not null,
    last_failed_at    timestamptz not null,
    settled_at        timestamptz
);

create sequence feed_positions;

create index letters_by_status on letters (status, id);
create index letters_by_cause on letters (cause_id, id);
create index letters_by_key on letters (key_text);
create index letters_by_trace on letters (trace_id);
create index letters_by_time on letters (failed_at);
create index letters_by_feed on letters (feed_position);
create index letters_by_cart on letters (cart_id) where blocks_cart;
create index letters_by_settling on letters (settled_at) where settled_at is not null;

-- The record as it first arrived. Header names may hold NUL, so the headers are one packed value.
create table payloads (
    letter_id      bigint primary key references letters on delete cascade,
    key            bytea,
    value          bytea,
    headers        bytea not null,
    latest_headers bytea
);

-- Failures already stored. They outlive their letter, so that reading a topic again does not bring it back.
create table sightings (
    identity  bytea primary key,
    letter_id bigint references letters on delete set null,
    seen_at   timestamptz not null default now()
);

create index sightings_by_letter on sightings (letter_id, seen_at);

create table history (
    id        bigint generated always as identity primary key,
    letter_id bigint not null references letters on delete cascade,
    at        timestamptz not null default now(),
    event     text not null,
    actor     text,
    detail    text,
    replay_id bigint,
    value     bytea,
    digest    bytea
);

create index history_by_letter on history (letter_id);

-- A replay or discard of one letter or many.
create table replays (
    id              bigint generated always as identity primary key,
    action          text not null,
    actor           text not null,
    filter          text not null,
    rate_per_second double precision not null,
    created_at      timestamptz not null default now(),
    next_send_at    timestamptz not null default now(),
    cancelled_at    timestamptz,
    error           text
);

-- The outbox. No foreign key to letters: a replay's counts stay true when its letters are pruned.
create table replay_items (
    replay_id  bigint not null references replays on delete cascade,
    letter_id  bigint not null,
    state      text not null,
    key_digest bytea,
    position   bigint not null,
    sent_at    timestamptz,
    primary key (replay_id, letter_id)
);

create index replay_items_queued on replay_items (replay_id, position, letter_id) where state = 'QUEUED';
create index replay_items_queued_by_key on replay_items (key_digest, position, letter_id) where state = 'QUEUED';
create index replay_items_awaited on replay_items (sent_at) where state = 'SENT';

create table audit_log (
    id        bigint generated always as identity primary key,
    at        timestamptz not null default now(),
    actor     text not null,
    action    text not null,
    letter_id bigint,
    replay_id bigint,
    detail    text not null
);
