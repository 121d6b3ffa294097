-- The figures of a solution as one SVG file, on white paper of its own.

---@type Library
local library = ...
local draw, encode = library.import "picture/draw", library.import "write/encode"
local figure, solution = library.import "picture/figure", library.import "picture/solution"

local PAD, PITCH = 8, figure.WIDTH + 16

---@type Writer
local function svg(view, _, about)
  local figures, parts, top, tallest = solution(view), {}, PAD, 0
  local result = view.result
  local columns = #figures == 1 and 1 or (#figures == 3 or #figures > 4) and 3 or 2
  for k, f in ipairs(figures) do
    local column = (k - 1) % columns
    if column == 0 then top, tallest = top + tallest, 0 end
    tallest = math.max(tallest, math.ceil(f.height) + PAD)
    parts[k] = ('<g data-kind="%s" transform="translate(%d %d)">\n%s</g>\n')
      :format(f.kind, PAD + column * PITCH, top, table.concat(f))
  end
  local width, height = columns * PITCH, top + tallest
  if not result.converged then
    height = height + 22
    parts[#parts + 1] = draw.text(PAD + figure.MARGIN, height - 12,
      "The run did not converge: " .. result.status, { size = 13, is_bold = true })
  end
  return ([[
<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img"
 width="%d" height="%d" viewBox="0 0 %d %d" color="#1c2127" %s>
<title>%s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
]]):format(width, height, width, height, draw.DEFAULTS, encode.xml(about.name or figures[1].title),
    table.concat(parts))
end

return svg
