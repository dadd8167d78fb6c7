// What spacing means in each language: pairs of texts that differ in nothing else.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
import { describe, expect, test } from "vitest";
import { analysed, diffOf } from "./diffs.ts";

const MEANS_NOTHING = [
  ["a.js", "f(a,b)", "f(\n  a,\n  b\n)"],
  ["a.js", "if (a)\n  go()", "if (a) go()"],
  ["a.js", "a\n  .b()\n  .c()", "a.b().c()"],
  ["a.js", "function f()\n{\nreturn 1\n}", "function f() { return 1 }"],
  ["a.js", "x = a/b/c", "x = a / b / c"],
  ["a.js", "x = /['\"]/.test(a)&&b", "x = /['\"]/.test(a) && b"],
  ["a.js", "x = `a ${ b+c } d`", "x = `a ${b + c} d`"],
  ["a.js", "a();\nb();", "a();\n\n\nb();"],
  ["a.js", "//Note\nx", "// Note\nx"],
  ["a.js", "/**\n * One two\n * three.\n */", "/** One two three. */"],
  ["a.ts", "const a = <T>b;f( 'x' )", "const a = <T>b;\nf('x')"],
  ["a.tsx", "x = <p a='1' b={c}>It's a word</p>", "x = <p\n  a='1'\n  b={ c }\n>\n  It's a\n  word\n</p>"],
  ["a.tsx", "const f = <T,>(a:T) => a", "const f = <T,>(a: T) => a"],
  ["a.json", '{"a":[1,2]}', '{\n  "a": [1, 2]\n}'],
  ["a.py", "x = f(a,b)  ", "x = f(\n    a, b\n)"],
  ["a.py", "def f():\n  #note\n  pass", "def f():\n\n  # note\n  pass"],
  ["a.go", "x := T{a:1,\nb:2,\n}", "x := T{\n\ta: 1,\n\tb: 2,\n}"],
  ["a.go", "// One two\n// three.\nvar a", "// One\n// two three.\nvar a"],
  ["a.rs", "fn f<'a>(x:&'a str)->char{'\"'}", "fn f<'a>(x: &'a str) -> char {\n    '\"'\n}"],
  ["a.c", "int f(){return 1'000;}", "int f()\n{\n  return 1'000;\n}"],
  ["a.java", "class A{int a=1;}", "class A {\n  int a = 1;\n}"],
  ["a.cs", 'var a=@"x\\";', 'var a = @"x\\";'],
  ["a.kt", "val a=f(1,2)", "val a = f(\n  1,\n  2\n)"],
  ["a.swift", "let a = f(1,2)", "let a = f(\n  1,\n  2\n)"],
  ["a.dart", "var a=f(1,2);", "var a =\n  f(1, 2);"],
  ["a.php", "<?php\nif($a){b();}", "<?php\nif ($a) {\n  b();\n}"],
  ["a.lua", "if a then return b end", "if a then\n  return b\nend"],
  ["a.rb", "def f(a,b)\na+b\nend", "def f(a, b)\n  a + b\nend"],
  ["a.sh", "if a; then\necho  b\nfi", "if a; then\n  echo b\nfi"],
  ["run", "#!/usr/bin/env bash\nif a; then\nb\nfi", "#!/usr/bin/env bash\nif a; then\n  b\nfi"],
  ["a.css", "a,b{color:red}", "a,\nb {\n  color: red\n}"],
  ["a.toml", "a=[1,2]", "a = [\n  1,\n  2\n]"],
  ["a.yml", "a:   1  \nb: 2", "a: 1\n\nb: 2"],
  ["a.scss", "a{b{margin-top:0;color:red}}", "a {\n  b {\n    margin-top: 0;\n    color: red\n  }\n}"],
  ["a.css", "a:hover {\n  color:red;\n}", "a:hover {\n  color: red;\n}"],
  ["a.md", "Text ", "Text"],
];

const MEANS_SOMETHING = [
  ["a.js", 'x = "a b"', 'x = "a  b"'],
  ["a.js", 'x = "a"', 'x = "a "'],
  ["a.js", "x = `a\n  b`", "x = `a\n    b`"],
  ["a.js", "x = `a\nb`", "x = `a \nb`"],
  ["a.js", "x = `a\nb`", "x = `a\n\nb`"],
  ["a.js", "x = `a\nb`", "x = `a b`"],
  ["a.js", "x = `${a}${b}`", "x = `${a} ${b}`"],
  ["a.js", "x = `${f(`a b`)}`", "x = `${f(`a  b`)}`"],
  ["a.js", "x = /a b/", "x = /a  b/"],
  ["a.js", "x = /[/] b/", "x = /[/]  b/"],
  ["a.js", "if (a) /b c/.test(d)", "if (a) /b  c/.test(d)"],
  ["a.js", "f(\n/ a/\n)", "f(\n/  a/\n)"],
  ["a.js", "x = a - -b", "x = a--b"],
  ["a.js", "x = a + ++b", "x = a++ + b"],
  ["a.js", "let a b", "let ab"],
  ["a.js", "// Note\ngo()", "// Note go()"],
  ["a.js", "a() // note\nb()", "a()\n// note\nb()"],
  ["a.js", "// Why.\n// eslint-disable-next-line\na()", "// Why. eslint-disable-next-line\na()"],
  ["a.js", "return a", "return\na"],
  ["a.js", "return (a)", "return\n(a)"],
  ["a.js", "a\n++\nb", "a++\nb"],
  ["a.js", "a = 1\nb = 2", "a = 1 b = 2"],
  ["a.js", "async\nfunction f() {}", "async function f() {}"],
  ["a.js", "x = 'never closed\nf(a,b)", "x = 'never closed\nf(a, b)"],
  ["a.jsx", "x = <p>a <b>c</b></p>", "x = <p>a\n<b>c</b></p>"],
  ["a.jsx", "x = <p>{a}{b}</p>", "x = <p>{a} {b}</p>"],
  ["a.jsx", "x = <p>a,b</p>", "x = <p>a, b</p>"],
  ["a.jsx", 'x = <p a="b\n c" />', 'x = <p a="b\n   c" />'],
  ["a.py", "if a:\n  b()\nc()", "if a:\n  b()\n  c()"],
  ["a.py", "if a:\n  b()", "if a:\n    b()"],
  ["a.py", "if a:\n\tb()", "if a:\n b()"],
  ["a.py", "a\n(b)", "a(b)"],
  ["a.py", 'x = """\n  a\n"""', 'x = """\n    a\n"""'],
  ["a.py", 'x = f"{a=}"', 'x = f"{a = }"'],
  ["a.py", 'x = f"{a["b c"]}"', 'x = f"{a["b  c"]}"'],
  ["a.py", 'x = r"a"', 'x = r "a"'],
  ["a.py", "x = 1 + \\\n  2", "x = 1 + \\ \n  2"],
  ["a.py", "x = (\nif a:\n  b", "x = (\nif a:\n    b"],
  ["a.go", "return a", "return\na"],
  ["a.go", "f()\n(g)()", "f()(g)()"],
  ["a.go", "x := `a\\`\ny := `\n b`", "x := `a\\`\ny := `\n  b`"],
  ["a.go", "//go:embed a\nvar a", "// go:embed a\nvar a"],
  ["a.go", "//go:build a\n\npackage a", "//go:build a\npackage a"],
  ["a.go", "x := a < -b", "x := a <- b"],
  ["a.rs", 'let a = r#"x " y"#;', 'let a = r#"x "  y"#;'],
  ["a.rs", 'let a = "x\n y";', 'let a = "x\n  y";'],
  ["a.rs", "let a = ' ';", "let a = '\t';"],
  ["a.rs", "/// Doc\nfn f() {}", "// / Doc\nfn f() {}"],
  ["a.c", "#define F(x) x", "#define F (x) x"],
  ["a.c", "#define A 1\n+ 2", "#define A 1 + 2"],
  ["a.c", '#define A "a"\n"b"', '#define A "a" "b"'],
  ["a.c", "#define A \\\n  b()", "#define A \\\n\n  b()"],
  ["a.c", "a();\n#if B", "a(); #if B"],
  ["a.c", "a = b / *c; /* d */", "a = b /*c; /* d */"],
  ["a.cpp", 'a = R"x(b )" c)x";', 'a = R"x(b )"  c)x";'],
  ["a.java", 'a = """\n  b\n  """;', 'a = """\n  b\n""";'],
  ["a.cs", 'a = @"b "" c";', 'a = @"b ""  c";'],
  ["a.kt", "val a = b\n- c", "val a = b - c"],
  ["a.kt", 'val a = "${f("b c")}"', 'val a = "${f("b  c")}"'],
  ["a.swift", "let a = b - c", "let a = b -c"],
  ["a.php", "<p>a b</p>", "<p>a  b</p>"],
  ["a.php", "<?php $a = <<<X\n b\nX;", "<?php $a = <<<X\n  b\nX;"],
  ["a.php", "<?php $a = 1 . 5;", "<?php $a = 1.5;"],
  ["a.lua", "a = [==[ b ]] c ]==]", "a = [==[ b ]]  c ]==]"],
  ["a.lua", "a = b - -c", "a = b --c"],
  ["a.lua", "a = b\n(c)()", "a = b(c)()"],
  ["a.rb", "a = <<~X\n  b\n  c\nX", "a = <<~X\n  b\n    c\nX"],
  ["a.rb", "f -1", "f - 1"],
  ["a.rb", "f [0]", "f[0]"],
  ["a.rb", "f (a).b", "f(a).b"],
  ["a.rb", "a\nif b then c end", "a if b then c end"],
  ["a.rb", "a = %q(b (c) d)", "a = %q(b (c)  d)"],
  ["a.rb", "a.match /b c/", "a.match /b  c/"],
  ["a.rb", 'a = "#{f("b c")}"', 'a = "#{f("b  c")}"'],
  ["a.sh", "#!/bin/sh\na", "\n#!/bin/sh\na"],
  ["a.sh", "#!/bin/sh\na", " #!/bin/sh\na"],
  ["a.sh", "a=b", "a = b"],
  ["a.sh", "rm -rf /tmp/a", "rm -rf / tmp/a"],
  ["a.sh", "a\nb", "a b"],
  ["a.sh", "echo a\\ b", "echo a\\  b"],
  ["a.sh", "echo a\\\nb", "echo a\\\n  b"],
  ["a.sh", "cat <<X\n a\nX", "cat <<X\n  a\nX"],
  ["a.sh", 'echo "$(f "a b")"', 'echo "$(f "a  b")"'],
  ["a.sh", "echo ${a// /b}", "echo ${a//  /b}"],
  ["a.css", "a :hover {}", "a:hover {}"],
  ["a.css", "a:hover { top: 0 }", "a: hover { top: 0 }"],
  ["a.css", "p {\n  a:hover,\n  b\n  { top: 0 }\n}", "p {\n  a: hover,\n  b\n  { top: 0 }\n}"],
  ["a.css", 'a:not([b=";"]) {}', 'a: not([b=";"]) {}'],
  ["a.scss", "p { @extend a:hover; }", "p { @extend a: hover; }"],
  ["a.scss", "#{$a} b {}", "#{$a}b {}"],
  ["a.less", "p { @{a} b { top: 0 } }", "p { @{a}b { top: 0 } }"],
  ["a.sql", "SELECT 'a \nb';", "SELECT 'a\nb';"],
  ["a.ex", 'x = "a \nb"', 'x = "a\nb"'],
  ["a.html", "<pre>a \nb</pre>", "<pre>a\nb</pre>"],
  ["a.xyz", "a b  ", "a b"],
  ["a.md", "```diff\n a \n```", "```diff\n a\n```"],
  ["a.md", "Text\n\n    code ", "Text\n\n    code"],
  ["a.yml", "a: rm\n  --force", "a: rm\n\n  --force"],
  ["a.sh", "[[ $a =~ (b c) ]]", "[[ $a =~ (b  c) ]]"],
  ["a.cpp", 'auto a = "b"s;', 'auto a = "b" s;'],
  ["a.rs", "let a = stringify!(b+c);", "let a = stringify!(b + c);"],
  ["a.rs", "/// ```\n/// a() // b\n/// c()\n/// ```\nfn f() {}", "/// ```\n/// a() // b c()\n/// ```\nfn f() {}"],
  ["a.go", "//go:generate a\nvar a", "\t//go:generate a\nvar a"],
  ["a.go", "// Output:\n// a\n// b\nvar a", "// Output:\n// a b\nvar a"],
  ["a.go", '// #include <a>\n// #include <b>\nimport "C"', '// #include <a> #include <b>\nimport "C"'],
  ["a.js", "// eslint-disable-next-line\na()", "// eslint-disable-next-line\n\na()"],
  ["a.css", "a .b {}", "a.b {}"],
  ["a.yml", "a:\n  b: 1\nc: 2", "a:\n  b: 1\n  c: 2"],
  ["a.yml", "a: b c", "a: b  c"],
  ["a.yml", "a: b", "a:b"],
  ["a.yml", "a: |\n  b: c\nd: 1", "a: |\n  b:  c\nd: 1"],
  ["a.yml", "- a: |\n    b\n", "- a: |\n    b \n"],
  ["a.yml", "a: |\n  # b\n  c", "a: |\n  # b\n\n  c"],
  ["a.yml", "a: b\n  c", "a: b\n\n  c"],
  ["Makefile", "a:\n\tb", "a:\n    b"],
  ["Makefile", "A = b", "A = b "],
  ["a.md", "Text  \nmore", "Text\nmore"],
  ["a.md", "Text\nmore", "Text\n\nmore"],
  ["a.md", "- a\n- b", "- a\n  - b"],
  ["a.xyz", "a b", "a  b"],
  ["a.xyz", "a", "  a"],
  ["a.xyz", "a \\\nb", "a \\ \nb"],
  ["a.patch", " a\n \n", " a\n\n"],
];

const partsOf = (path, old, fresh) => analysed([diffOf(path, old, fresh)])[0].parts;
const kindsOf = (path, old, fresh) => [...new Set(partsOf(path, `${old}\n`, `${fresh}\n`).map(({ kind }) => kind))];

test.each(MEANS_NOTHING)("%s: %j is only reformatted as %j", (path, one, other) => {
  expect([kindsOf(path, one, other), kindsOf(path, other, one)]).toEqual([["format"], ["format"]]);
});

test.each(MEANS_SOMETHING)("%s: %j differs from %j", (path, one, other) => {
  expect(kindsOf(path, one, other)).toContain("change");
  expect(kindsOf(path, other, one)).toContain("change");
});

describe("line endings", () => {
  const labelsOf = (...texts) => partsOf(...texts).map(({ kind, label }) => label ?? kind);

  test("are named by the row", () => {
    expect(labelsOf("a.c", "a;\nb;\n", "a;\r\nb;\r\n")).toEqual(["Line endings changed to CRLF"]);
    expect(labelsOf("a.c", "a;\r\n", "  a;\n")).toEqual(["Reformatted · Line endings changed to LF"]);
    expect(labelsOf("a.c", "a;\nb;\n", "a;\nb;")).toEqual(["Final newline removed"]);
  });

  test("are a change where a carriage return breaks the file", () => {
    expect(labelsOf("a.sh", "a\nb\n", "a\r\nb\n")).toEqual(["change"]);
    expect(labelsOf("a.zsh", "a\nb\n", "a\r\nb\n")).toEqual(["change"]);
    expect(labelsOf("a.py", "#!/bin/python\nb\n", "#!/bin/python\r\nb\n")).toEqual(["change"]);
    expect(labelsOf("a.php", "<?php $a = 'b\nc';\n", "<?php $a = 'b\r\nc';\n")).toEqual(["change"]);
  });
});

test("every space counts in a file that is renamed to another language", () => {
  const diff = diffOf("a.py", "if a:\n  b\nc\n", "if a:\n  b\n  c\n");
  diff.file.oldPath = "a.js";
  expect(analysed([diff])[0].parts).toMatchObject([{ kind: "change" }]);
});
