-- Put in front of the other scripts. KEYS[1] is a hash with these fields per partition:
--   P         every record below this offset is in Redis, or is a dead letter
--   P:writes  counts the batches written
--   P:lost    is set from a loss until a consumer starts again at or below P
-- Redis loses only its latest writes. So a count below the one that a consumer was last told means a loss, and the
-- checkpoint that survived says from where to read again. A mark in Redis holds even if this reply never arrives.
local function markLoss(partition, expectedWrites)
  if (tonumber(redis.call('HGET', KEYS[1], partition .. ':writes')) or 0) < tonumber(expectedWrites) then
    redis.call('HSET', KEYS[1], partition .. ':lost', 1, partition .. ':writes', expectedWrites)
  end
end
