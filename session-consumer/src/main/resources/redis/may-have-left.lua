-- KEYS: the filter of carts seen, the time of a loss that left it incomplete. ARGV: a cart id.
-- Returns {1} if that cart may have been in use, and {0} if it never was.
local one, two = bitsOf(ARGV[1])
return { math.max(redis.call('EXISTS', KEYS[2]), redis.call('GETBIT', KEYS[1], one) * redis.call('GETBIT', KEYS[1], two)) }
