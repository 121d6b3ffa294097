-- The report's style sheet: light, dark, narrow and printed.

---@type Library
local library = ...

return "body { font-family: " .. library.import("picture/draw").FONTS .. " }" .. [[

:root { color-scheme: light dark; --ink: #1c2127; --faint: #59636e; --paper: #fff;
  --panel: #f3f5f7; --rule: #d8dde3; --good: #13714f; --bad: #b3341c }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e4e8ec; --faint: #a0aab5; --paper: #15181c; --panel: #20252b; --rule: #363d45;
    --good: #5fd0a3; --bad: #ff9478 }
}
body { max-width: 1040px; margin: 0 auto; padding: 24px 16px; font-size: 16px; line-height: 1.5;
  color: var(--ink); background: var(--paper); overflow-wrap: anywhere }
h1 { margin: 0 0 12px; font-size: 1.7em; line-height: 1.2 }
h2 { margin: 32px 0 12px; padding-bottom: 4px; font-size: 1.2em; break-after: avoid;
  border-bottom: 1px solid var(--rule) }
p, li { max-width: 48em }
sup { line-height: 0 }
.status { max-width: none; padding: 10px 14px; background: var(--panel);
  border-left: 4px solid var(--bad) }
.status strong { margin-right: 0.5em; color: var(--bad) }
.status.converged { border-color: var(--good) }
.status.converged strong { color: var(--good) }
table { margin: 12px 0; border-collapse: collapse; font-variant-numeric: tabular-nums }
td { overflow-wrap: break-word }
th, td { padding: 3px min(24px, 3vw) 3px 0; text-align: left; vertical-align: top }
th { min-width: 4.6em; font-weight: normal; color: var(--faint) }
thead th { border-bottom: 1px solid var(--rule) }
.figures { display: grid; gap: 16px 24px;
  grid-template-columns: repeat(auto-fill, minmax(min(100%, 340px), 1fr)) }
@media (min-width: 740px) { .figures { grid-template-columns: 1fr 1fr } }
figure { margin: 0; break-inside: avoid }
figure > svg { display: block; width: 100%; max-width: 560px; height: auto }
pre { padding: 12px 14px; font-size: 0.85em; white-space: pre-wrap; tab-size: 4;
  background: var(--panel) }
footer { margin-top: 32px; font-size: 0.85em; color: var(--faint) }
@media print {
  body { padding: 0; font-size: 10.5pt }
  .figures { grid-template-columns: 1fr 1fr }
  tr { break-inside: avoid }
}
]]
