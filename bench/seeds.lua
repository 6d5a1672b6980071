-- For wrk: a different seed in each request.
local count = 0
request = function()
  count = count + 1
  return wrk.format("GET", "/v1/content/1KB?seed=" .. count)
end
