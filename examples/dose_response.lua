-- Hill's curve, fitted to a file as a European spreadsheet saves it: with a title, semicolons,
-- decimal commas, and cells that hold no number. Each row is weighted by its uncertainty.
return vmin.least_squares {
  start = { floor = 0, rise = 10, half = 1, slope = 1 },
  data = vmin.read_table("dose_response.csv", { missing = "n.d." }),
  residual = function(p, row)
    local model = p.floor + p.rise / (1 + (p.half / row["Dose (µM)"])^p.slope)
    return (model - row["Rate (1/s)"]) / row.Uncertainty
  end,
}
