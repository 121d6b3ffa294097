-- Newton's law of cooling, fitted to a cup of tea. The result has the standard errors too.
return vmin.least_squares {
  start = { room = 15, excess = 50, time = 10 },
  data = {
    minutes = { 0, 2, 5, 8, 12, 17, 23, 30, 40, 55, 75 },
    degrees = { 88.2, 82.6, 75.9, 69.3, 62.5, 54.6, 47.7, 41.1, 34.4, 28.5, 24.2 },
  },
  residual = function(p, row)
    return p.room + p.excess * math.exp(-row.minutes / p.time) - row.degrees
  end,
}
