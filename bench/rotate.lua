-- Sends the tokens of a file in turn. Arguments: the file, and how many services the original paths are spread over.
local requests, at = {}, 0

function init(args)
  for token in io.lines(args[1]) do
    requests[#requests + 1] = wrk.format("GET", nil, {
      ["Authorization"] = "Bearer " .. token,
      ["X-Forwarded-Method"] = "GET",
      ["X-Forwarded-Host"] = "shop.example.com",
      ["X-Forwarded-Uri"] = "/service" .. (1000 + #requests % tonumber(args[2])) .. "/orders/7?page=2",
    })
  end
  -- A short round sends fewer requests than there are tokens, so each starts somewhere else.
  math.randomseed(os.time())
  at = math.random(#requests)
end

function request()
  at = at % #requests + 1
  return requests[at]
end

function done(summary, latency)
  local e = summary.errors
  print(string.format("RESULT %d %d %d %d %d", summary.requests, summary.duration, latency:percentile(99),
    e.status, e.connect + e.read + e.write + e.timeout))
end
