-- Tables as people save them.
local folder = arg[0]:match "^.*/" or ""
local check, files = dofile(folder .. "check.lua"), dofile(folder .. "matrix_files.lua")
local case, equal, raises = check.case, check.equal, check.raises

-- Gives what was read as one line: "x=1 2; name='a' NaN".
local function read(text, options)
  local columns = {}
  for key, column in pairs(files.table(text, options)) do
    local cells = {}
    for i, v in ipairs(column) do
      cells[i] = v ~= v and "NaN" or type(v) == "string" and "'" .. v .. "'" or ("%.15g"):format(v)
    end
    columns[#columns + 1] = key .. "=" .. table.concat(cells, " ")
  end
  return table.concat(columns, "; ")
end

local PLAIN = "x,y\n1.5,-2\n30,4\n"
for name, text in pairs {
  ["commas"] = PLAIN,
  ["semicolons and decimal commas"] = "x;y\n1,5;-2\n30;4",
  ["tabs and decimal commas"] = "x\ty\n1,5\t-2\n30\t4\n",
  ["spaces and decimal commas"] = "  x  y\n1,5 -2\n 30  4 \n",
  ["tabs that align"] = "x\t\ty\n1.5\t-2\n30\t\t4\n",
  ["bars"] = "x|y\n1.5|-2\n30|4\n",
  ["Markdown"] = "| x | y |\n|---|--:|\n| 1.5 | -2 |\n| 30 | 4 |\n",
  ["a sep= line"] = "sep=:\nx:y\n1.5:-2\n30:4\n",
  ["padding"] = ' x ,\t" y "\n 1.5 ,\t-2\n30,\t4\n',
  ["quotes"] = '"x","y"\n"1,5","-2"\n"30","4"\n',
  ["a title"] = "Run 7 of 12\n" .. PLAIN,
  ["a title with a comma"] = "Results, final\n" .. PLAIN,
  ["a title of two words"] = "My data\nx y\n1.5 -2\n30 4\n",
  ["a title, and all in quotes"] = '"Results"\n"x","y"\n"1.5","-2"\n"30","4"\n',
  ["a number for a title"] = "2020\n" .. PLAIN,
  ["comments after commas"] = "x,y\n1.5,-2 # first\n30,4\n",
  ["a padded title"] = "Results,\n,\n" .. PLAIN,
  ["a long preamble"] = ("Serial number: 12\n"):rep(40) .. PLAIN,
  ["settings above"] = "Operator,Ada\nSamples,2\n\n" .. PLAIN,
  ["comments"] = "# a, b\nx,y\n# 5,6\n1.5,-2\n% 7\n30,4\n#end",
  ["comments after rows"] = "x y\n1.5 -2 # first\n30 4\n",
  ["NumPy's header"] = "# made on Monday\n# x y\n1.5e+00 -2.0e+00\n3.0e+01 4.0e+00\n",
  ["NumPy's header and commas"] = "# x y\n1.5,-2\n30,4\n",
  ["units in a comment"] = "#x,y\n#m,s\n1.5,-2\n30,4\n",
  ["units"] = "x,y\nkg/m3,°C\n1.5,-2\n30,4\n",
  ["units in brackets"] = "x y\n[apples] (pears)\n--- ---\n1.5 -2\n30 4\n",
  ["dashes for units"] = "x,y\n-,-\n1.5,-2\n30,4\n",
  ["a fence"] = "```csv\n" .. PLAIN .. "```\n",
  ["a form feed"] = "x,y\n1.5,-2\n\f30,4\n\f\n",
  ["blank rows"] = "\n\nx,y\n\n1.5,-2\n,\n \n30,4\n,,,\n\n",
  ["trailing separators"] = "x,y,\n1.5,-2,\n30,4,\n",
  ["trailing separators in the rows alone"] = "x;y\n1.5;-2;\n30;4;\n",
  ["a margin"] = ",,,\n,x,y,\n,1.5,-2,\n,30,4,\n",
  ["Fortran's exponents and a typeset minus"] = "x y\n0.15D+01 \u{2212}2\n3.0d1 +4.\n",
  ["CR"] = PLAIN:gsub("\n", "\r"),
  ["CR, CR and LF"] = PLAIN:gsub("\n", "\r\r\n"),
  ["a byte-order mark"] = "\u{FEFF}" .. PLAIN,
  ["UTF-16"] = files.widen("\u{FEFF}x\ty\r\n1.5\t-2\r\n30\t4\r\n", "<I2"),
} do
  case("a table with " .. name, function() equal(read(text), "x=1.5 30; y=-2 4") end)
end

for _, example in ipairs {
  { "1 2\n3 4\n", "1=1 3; 2=2 4" },
  { "Two runs of it\n1,,2\n3,,4\n", "1=1 3; 2=NaN NaN; 3=2 4" },
  { "0,1,2\n1,0.5,3\n", "1=0 1; 2=1 0.5; 3=2 3" },
  { "a,1\nb,2\n", "1='a' 'b'; 2=1 2" },
  { "a,NA\nb,2\nc,3\n", "1='a' 'b' 'c'; 2=NaN 2 3" },
  { "NA,NA\n1,2\n", "1=NaN 1; 2=NaN 2" },
  { "Gr\xF6\xDFe;\x80\n1;2\n", "Größe=1; €=2" },
  { "é,\xE8\n1,2\n", "é=1; è=2" },
  { "# t (s) x [m]\n1 2\n", "t (s)=1; x [m]=2" },
  { ",x\n0,5\n1,6\n", "index=0 1; x=5 6" },
  { ",0,1\n0,5,7\n1,6,8\n", "index=0 1; 0=5 6; 1=7 8" },
  { '"x" "y"\n"1" 5 "a, b"\n"2" 6 "c, d"\n', "index=1 2; x=5 6; y='a, b' 'c, d'" },
  { "x\ty\nfirst one\t5\t7\nsecond\t6\t8\n", "index='first one' 'second'; x=5 6; y=7 8" },
  { "x,x,,x_2,x\n1,2,3,4,5\n", "x=1; x_3=2; column_3=3; x_2=4; x_4=5" },
  { "land,2019,2020\nPeru,1,2\n", "land='Peru'; 2019=1; 2020=2" },
  { "nm,10,20\n400,1,2\n500,3,4\n", "nm=400 500; 10=1 3; 20=2 4" },
  { "id,Na\na,2\n", "id='a'; Na=2" },
  { ",name\n0,a\n1,b\n", "index=0 1; name='a' 'b'" },
  { "a,b\nc,d\ne,f\n", "a='c' 'e'; b='d' 'f'" },
  { 'a,b\n"say ""hi"", then\n\n# go",1\n5" nail,2\n',
    "a='say \"hi\", then\n\n# go' '5\" nail'; b=1 2" },
  { "id,tags\n1,a;b\n2,c;d\n", "id=1 2; tags='a;b' 'c;d'" },
  { "who;x\nDoe, J;1\nRoe, K;2\n", "who='Doe, J' 'Roe, K'; x=1 2" },
  { "at,x\n2020-01-02 10:00,1\n2020-01-02 11:00,2\n",
    "at='2020-01-02 10:00' '2020-01-02 11:00'; x=1 2" },
  { "site,x\nSite 1,25\nSite 2,5\n", "site='Site 1' 'Site 2'; x=25 5" },
  { "tint,x\nred,1\n#ff0000,2\n# blue,3\n", "tint='red' '#ff0000'; x=1 2" },
  { "tint,x\n#00ff00,1\n#ff0000,2\n", "tint='#00ff00' '#ff0000'; x=1 2" },
  { "name\nAda King\nAlan Turing\n", "name='Ada King' 'Alan Turing'" },
  { "body mass\n1\n2\n3\n4\n5\n6\n", "body mass=1 2 3 4 5 6" },
  { "body mass\n1\n2\n", "body mass=1 2" },
  { 'x\n1,5\n""\n2,5\n', "x=1.5 NaN 2.5" },
  { "x,y\n#N/A,1\n,2\n-,3\nn/a,4\n-inf,Infinity\n", "x=NaN NaN NaN NaN -inf; y=1 2 3 4 inf" },
  { "x;y\n1;2\n#NV;3\n#BEZUG!;4\n#¡DIV/0!;5\n#N/D;6\n", "x=1 NaN NaN NaN NaN; y=2 3 4 5 6" },
  { "#Na,K\n1,2\n", "Na=1; K=2" },
  { "#NV,NE\n1,2\n#NA is 1 of 2 marks\n3,4\n", "NV=1 3; NE=2 4" },
  { "x;y;z\n1;a;2\n#NV;b;3\n#NV ; c ; -4\n", "x=1 NaN NaN; y='a' 'b' 'c'; z=2 3 -4" },
  { "x,y\nNa,1\nNA,2\nnone,3\n,4\nK,5\n", "x='Na' NaN 'none' NaN 'K'; y=1 2 3 4 5" },
  { "x,y\n12,1\nA7,2\nB,3\nC,4\n", "x='12' 'A7' 'B' 'C'; y=1 2 3 4" },
  { 'x,y\n"1,234.5",1\n"2,001",2\n"12,34,567",3\n', "x=1234.5 2001 1234567; y=1 2 3" },
  { 'x,y\n"1,234",0.5\n12,2\n', "x=1234 12; y=0.5 2" },
  { "x;y\n1.234,5;1 234\n2.001;1'000\n", "x=1234.5 2001; y=1234 1000" },
  { "x;y\n1,234;1\n", "x=1.234; y=1" },
  { "x;y\n1.234;1\n", "x=1.234; y=1" },
  { "x\ty\n1,234\t0,5\n", "x=1.234; y=0.5" },
  { "x\ty\n1,234\t1\n", "x=1234; y=1", { decimal = "." } },
  { "1,5\n2,5\n", "1=1.5 2.5", { decimal = "," } },
  { "x\n1,5\n2,5\n", "1=1 2; 2=5 5", { separator = ",", header = false, skip = 1 } },
  { "10,20\n1,2\n", "10=1; 20=2", { header = true } },
  { "a,b\nc,d\n", "1='a' 'c'; 2='b' 'd'", { header = false } },
  { "1,2\nx,y\nfoo,bar\n3,4\n", "x=3; y=4", { header = 2, skip = 3 } },
  { "1,2\nx,y\n3,4\n", "x=3; y=4", { skip = 1 } },
  { "x,y\n-999,n.d.\n1,2\n", "x=NaN 1; y=NaN 2", { missing = { -999, "n.d." } } },
  { "x,y\n007,1\n8,X\n", "x='007' '8'; y='1' 'X'", { text = { "x", 2 } } },
} do
  case("reads " .. example[2], function() equal(read(example[1], example[3]), example[2]) end)
end

for _, example in ipairs {
  { "", "FILE:1: the file has no rows" },
  { "\v", "FILE:1: the file has no rows" },
  { '""\n" "\n', "FILE:1: every cell is empty" },
  { "x,y\n", "FILE:1: there is a header, but no row" },
  { "x,y\n1,2\n3\n4,5\n", "FILE:3: this row has 1 cell, but the header on line 1 has 2" },
  { "x,y\n1\n2,3\n4,5\n", "FILE:2: this row has 1 cell" },
  { "x,y\n1,2\n3,4,5\n6,7\n", "FILE:3: this row has 3 cells" },
  { "x,y\n1,5,2\n7,5,4\n", "FILE:2: this row has 3 cells" },
  { "x,y,z\n1,2\n3,4\n", "FILE:2: this row has 2 cells" },
  { "1,2\n3,4,5\n6,7,8\n", "FILE:1: this row has 2 cells, but the other rows have 3" },
  { "a,1\nb,4,5\nc,7,8\n", "FILE:1: this row has 2 cells" },
  { "x y z\n1 2 3\n4 5", "The file is truncated" },
  { 'x,y\n1,"a\nb"\n2,"c', "FILE:4: the quote that opens" },
  { 'x,y\n1,"a\n2,b\n3,"c"\n', "FILE:2: the quote that opens" },
  { "x,y\n1,2\n3,4.O\n5,6\n", 'FILE:3: "4.O" in column "y" is not a number' },
  { "x,y\n1,oops\n3,4\n5,6\n", 'FILE:2: "oops" in column "y"' },
  { "x y\n1 oops\n3 4\n5 6\n", 'FILE:2: "oops" in column "y"' },
  { "x,y\nAl,absent\nBo,4\nCy,6\n", 'FILE:2: "absent" in column "y"' },
  { "x,y\nfoo,bar\n3,4\n5,6\n", "give { header = 1, skip = 2 }" },
  { "1 2\n3 4\n5 b\n7 8\n", 'FILE:3: "b" in column 2' },
  { "1 2.O\n3 4\n5 6\n", 'FILE:1: "2.O" in column 2' },
  { "x,y\n1,2\n3,4\n\nx,y\n5,6\n", 'FILE:5: "x" in column "x"' },
  { "x\ty\n1,234\t1\n", 'FILE:2: "1,234" in column "x" is ambiguous' },
  { "x;y\n1.5;1\n1,234;2\n", 'FILE:3: "1,234" in column "x" is ambiguous' },
  { "x;y\n1.5;1\n2,5;2\n", 'FILE:3: "2,5" in column "x" has another decimal mark than "1.5"' },
  { "0,1,2\n0.5,0.25,7.5\n", "FILE:1: this line is ambiguous" },
  { "x\n1e999\n", 'FILE:2: "1e999" in column "x" is too large' },
  { PLAIN, "does not have the mark that `decimal` names", { decimal = "," } },
  { PLAIN, "FILE:9: `header` names this line", { header = 9 } },
  { PLAIN, '`text` names the column "z"', { text = "z" } },
  { PLAIN, "Did you mean `separator`?", { sep = "," } },
  { PLAIN, "`separator` must be one mark", { separator = "tab" } },
  { PLAIN, "`skip` must be a number of lines, not -1", { skip = -1 } },
  { PLAIN, "`missing` must be a string", { missing = { true } } },
  { PLAIN, "`options` must be a table", "," },
} do
  case("an error says " .. example[2], function()
    raises(example[2], read, example[1], example[3])
  end)
end

check.done()
