# Strings of up to 15 bytes are stored inline; no operation may show the seam.
ALPHABET = "abcdefghijklmnopqrstuvwxyz"

def every_length():
    table = {ALPHABET[:n]: n for n in range(27)}
    for n in range(27):
        for cut in range(n + 1):
            eq(table[ALPHABET[:cut] + ALPHABET[cut:n]], n)
    for n in range(26):
        eq([ALPHABET.find(ALPHABET[n]), ALPHABET[:n].find(ALPHABET[n])], [n, -1])
    eq(["a\0" == "a", "a\0" > "a", len("\0" * 15)], [False, True, 15])

every_length()

def append_does_not_touch_other_references():
    text = ALPHABET + "!"
    kept, table = text, {text: 1}
    text += "?"
    eq([kept[-1], text[-2:], table.get(text)], ["!", "!?", None])
    text += "."
    eq({ALPHABET + "!?.": 2}[text], 2)
    text += text
    eq(text, (ALPHABET + "!?.") * 2)

append_does_not_touch_other_references()

eq("\x41\101\u00e9\U0001F600", "AAé😀")
eq(r"a\nb\"", 'a\\nb\\"')
eq("""one
two\
three""", "one\ntwothree")
eq(repr("é\t\x7f\u200b" + "é"[:1]), r'"é\t\x7f\u200b\xc3"')

eq([len("é"), "abcde"[-2], "abcde"[3:0:-2], "abcde"[-99:99]], [2, "d", "db", "abcde"])
eq([list("é!".elem_ords()), list("é!".codepoints())], [[195, 169, 33], ["é", "!"]])
fails(lambda: [c for c in "ab"], "string value is not iterable")
fails(lambda: "ab"[2], "string index 2 out of range [-2:1]")

eq(
    [" a  b ".split(), " a  b c ".split(None, 1), " a  b c ".rsplit(None, 1)],
    [["a", "b"], ["a", "b c "], [" a  b", "c"]],
)
eq(
    ["a,,b".split(","), "a.b.c".rsplit(".", 1), "a---b".rsplit("--", 1)],
    [["a", "", "b"], ["a.b", "c"], ["a", "-b"]],
)
eq(["k=v=w".partition("="), "k".rpartition("=")], [("k", "=", "v=w"), ("", "", "k")])
eq(["a\n\nb\n".splitlines(), "a\nb".splitlines(True)], [["a", "", "b"], ["a\n", "b"]])
eq(
    ["\u00a0a ".strip(), "éaé".lstrip("é"), "v1.0".removeprefix("v"), "a.go".removesuffix(".rs")],
    ["a", "aé", "1.0", "a.go"],
)
eq(["aaa".replace("a", "b", 2), "éb".replace("", "-"), "aaaa".count("aa")], ["bba", "-é-b-", 2])
eq(["abab".find("b", 2), "abab".rfind("a", 0, -2), "ab".find("c")], [3, 0, -1])
eq(["ab".startswith(("x", "a")), "ab".endswith("a", 0, 1)], [True, True])
fails(lambda: "ab".index("c"), "substring not found")
fails(lambda: ",".join(["a", 1]), "want string, got int")

eq(
    ["éa".upper(), "ÉA".lower(), "it's 2go".title(), "hELLO".capitalize()],
    ["ÉA", "éa", "It'S 2Go", "Hello"],
)
eq(
    ["a1".isalnum(), "".isalpha(), "٣".isdigit(), "²".isdigit(), "A-B".isupper(), "Ab Cd".istitle()],
    [True, False, True, False, True, True],
)

eq(
    "%s %r %d %x %o %c %% %e %g" % ("a", "a", 2.9, -255, 8, 233, 1500.0, 2.0),
    'a "a" 2 -ff 10 é % 1.500000e+03 2.0',
)
eq("%(a)s/%(b)d" % {"a": [1], "b": 2}, "[1]/2")
eq("{1}{0}{{{name!r}}}".format("a", "b", name = "c"), 'ba{"c"}')
fails(lambda: "%d" % "1", "requires integer")
fails(lambda: "%s" % (1, 2), "too many arguments")
fails(lambda: "%5d" % 1, "unknown conversion %5")
fails(lambda: "{} {0}".format(1), "cannot switch")

eq([hash("abc"), ord("é"), chr(233)], [96354, 233, "é"])
eq(
    [bytes([104, 255]), str(b"h\xff"), b"abc"[1:], list(b"a".elems()), 97 in b"a"],
    [b"h\xff", "h\ufffd", b"bc", [97], True],
)
