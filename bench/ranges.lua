-- For wrk: a different range of 1 KB in each request. The URL names at least 1 GB.
local count = 0
request = function()
  count = count + 1
  local start = count * 7919 % 1000000 * 1000
  return wrk.format("GET", nil, { Range = string.format("bytes=%d-%d", start, start + 1023) })
end
