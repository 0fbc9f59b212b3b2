-- ARGV: partition, expected writes, from, to, 1 if nothing was written since "from"; again for each partition.
-- Returns for each partition -1 if its checkpoint was moved, or else the offset from which to read again.
local rewinds = {}
for i = 1, #ARGV, 5 do
  local partition, from, to, isFirst = ARGV[i], tonumber(ARGV[i + 2]), ARGV[i + 3], ARGV[i + 4] == '1'
  markLoss(partition, ARGV[i + 1])
  local stored = redis.call('HMGET', KEYS[1], partition, partition .. ':lost')
  local checkpoint = tonumber(stored[1]) or 0
  if checkpoint < from or (stored[2] and not isFirst) then
    rewinds[#rewinds + 1] = checkpoint
  else
    redis.call('HSET', KEYS[1], partition, to)
    redis.call('HDEL', KEYS[1], partition .. ':lost')
    rewinds[#rewinds + 1] = -1
  end
end
return rewinds
