-- For wrk: a different file of a set of 100 million in each request. The URL is the set's.
local count = 0
request = function()
  count = count + 1
  return wrk.format("GET", string.format("%sfile-%09d.bin", wrk.path, count * 7919 % 100000000 + 1))
end
