-- Set if the letter holds only part of its record: the size and the SHA-256 of the whole value.
alter table letters add column cut_size bigint, add column cut_sha256 text;

-- A key that its text does not show exactly gets a digest after it, so that a filter matches one key only.
update letters l set key_text = l.key_text || ' #' || encode(substring(sha256(p.key) for 6), 'hex')
from payloads p
where p.letter_id = l.id and convert_to(l.key_text, 'UTF8') <> p.key;
