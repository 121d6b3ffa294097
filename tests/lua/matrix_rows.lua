-- Rows of numbers, in the encodings and spellings that people save them in.
local folder = arg[0]:match "^.*/" or ""
local check, files = dofile(folder .. "check.lua"), dofile(folder .. "matrix_files.lua")
local case, equal, raises = check.case, check.equal, check.raises

local MARK, TITLED = "\u{FEFF}", "Größe \u{1D434}\n1.5 -2\n30 4\n"

for name, text in pairs {
  ["spaces"] = "  1.5   -2\n 30 4",
  ["commas"] = "1.5,-2\n30, 4\n",
  ["semicolons and decimal commas"] = "1,500;-2\n30;4\n",
  ["tabs and decimal commas"] = "1,5\t-2\n30\t4\n",
  ["spaces and decimal commas"] = "1,5 -2\n30 4\n",
  ["tabs that align"] = "1.5\t\t-2\n30\t4\n",
  ["rows closed by semicolons"] = "1.5 -2;\n30 4;\n",
  ["quotes"] = '"1,5","-2"\n"30","4"\n',
  ["empty cells all round"] = ",,,\n,1.5,-2,\n,,,\n,30,4,\n",
  ["comments and blank lines"] = "# 1 2\n\n1.5 -2 # first\n  % 5 6\n \t\n30 4\n\n",
  ["a title and headings"] = "Stiffness in 2 directions\n\nx,y\n[N],(m)\n1.5,-2\n30,4\n",
  ["Fortran's exponents"] = "0.15D+01 -2.0d0\n3.0E+01 +4.\n",
  ["typeset signs and spaces"] = "1.5\u{A0}\u{2212}2\n30\u{A0}4\n",
  ["bars in a fence"] = "```\n1.5|-2\n30|4\n```\n",
  ["CRLF"] = "1.5 -2\r\n30 4\r\n\x1A",
  ["CR"] = "1.5 -2\r30 4\r",
  ["a byte-order mark"] = MARK .. "1.5 -2\n30 4\n",
  ["Windows-1252"] = "Gr\xF6\xDFe \x80\n1.5\xA0,-2\n30,4\n",
  ["UTF-16"] = files.widen(MARK .. TITLED, "<I2"),
  ["big-endian UTF-16"] = files.widen(MARK .. TITLED, ">I2"),
  ["UTF-16 with no mark"] = files.widen(TITLED, "<I2"),
  ["UTF-32"] = files.widen(MARK .. TITLED, "<I4"),
} do
  case("rows with " .. name, function() equal(files.matrix(text), "1.5 -2; 30 4") end)
end

for text, cause in pairs {
  [""] = "FILE:1: the file is empty",
  ["1 2\n\n3\n"] = "FILE:3: this row has 1 number, but the row on line 1 has 2",
  ["1 2\r3 x\r"] = 'FILE:2: "x" is not a number',
  ["l 2\n3 4\n"] = 'FILE:1: "l" is not a number',
  ["nan nan\n3 4\n"] = 'FILE:1: "nan" is not a finite number',
  ["1 2\n#N/A 4\n"] = 'FILE:2: "#N/A" is not a number',
  ["1 2\n-inf 4\n"] = 'FILE:2: "-inf" is not a finite number',
  ["1,,2\n3,4,\n"] = "FILE:1: column 2 of this row is empty",
  ["1\t2\t\n\t3\t4\n"] = "FILE:2: column 1 of this row is empty",
  ['load\n""\n2\n'] = "FILE:2: the cell is empty",
  ["1\u{A0}234\n5\u{A0}678\n"] = "234\" is not a number",
  ["1,234 5\n6 7\n"] = 'FILE:1: "1,234" is ambiguous',
  ["1.234;5\n6,5;7\n"] = "FILE:2: line 1 has a decimal point",
  ["1 2\n3 4\n\0\0\0"] = "FILE:3: there is a zero byte",
  [files.widen("1 2\n3 45", "<I2"):sub(1, -2)] = "FILE:2: ",
  ["\x1F\x8B\x08"] = "cannot read FILE: it is compressed",
} do
  case("an error says " .. cause, function() raises(cause, files.matrix, text) end)
end

case("marks that surely set off thousands are passed over", function()
  equal(files.matrix '"4,000.5",2\n3,0.5\n', "4000.5 2; 3 0.5")
  equal(files.matrix "4.000,5;2\n3;0,5\n", "4000.5 2; 3 0.5")
end)

case("a missing value is taken neither for a heading nor for a comment", function()
  for _, cell in ipairs { "n.a.", "missing", "NaT", "#NV", "#VALEUR!" } do
    raises(('FILE:1: "%s" is not a'):format(cell), files.vector, cell .. "\n2\n3\n")
  end
  equal(files.vector "Missing mass\n#NVIDIA\n2\n3\n", "2 3")
  equal(files.vector "#NA means missing\n#NV,NE\n2 #N/B in 3 runs\n#Error! 1\n3\n", "2 3")
end)

case("a vector is a row or a column", function()
  for _, text in ipairs { "1 2 3", "1,2,3\n", "1\n2\n3\n", "load\n1\n2\n3", "1,\n2,\n3,\n" } do
    equal(files.vector(text), "1 2 3")
  end
end)

case("a column has decimal commas only where they cannot be separators", function()
  equal(files.vector "1,5\n2\n", "1.5 2")
  equal(files.vector "1,5\n2,05\n", "1.5 2.05")
  equal(files.vector "1,5;\n2,5;\n", "1.5 2.5")
  equal(files.vector "1,5\n", "1 5")
  equal(files.matrix "1,5\n2,5\n", "1 5; 2 5")
  raises('FILE:1: "1,5" is ambiguous', files.vector, "1,5\n2,5\n")
end)

case("every bit of a long row comes back", function()
  local words = check.array(20000, function(k) return ("%.17g"):format(math.tan(k)^9) end)
  local x = files.read(vmin.read_vector, table.concat(words, " "))
  equal(#x, #words)
  for k = 1, #x do equal(x[k], math.tan(k)^9) end
end)

if os.setlocale("de_DE.UTF-8", "numeric") then
  case("the host's locale changes nothing", function()
    local x = files.read(vmin.read_vector, "1.5 2.5e-200")
    equal(x[1], 1.5)
    equal(x[2], 2.5e-200)
  end)
  os.setlocale("C", "numeric")
else
  check.skip("the host's locale changes nothing", "the locale de_DE.UTF-8 is not installed")
end

check.done()
