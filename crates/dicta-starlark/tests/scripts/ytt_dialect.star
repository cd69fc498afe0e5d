def sign(n):
if n < 0:
        return "-"
    elif n == 0: return "0"
  else:
return "+"
      end
end

def nothing():
end

def one_line(n): return n + 1

eq([sign(-1), sign(0), sign(1), nothing(), one_line(1)], ["-", "0", "+", None, 2])

# Until a global is assigned, the top level still sees the built-in of that name.
count = len("ab")
len = 7
eq([count, len], [2, 7])

eq("""a
      b""", "a\nb")
eq(["\d\u00e9", "\xc3\xa9"], [r"\d\u00e9", "é"])

eq(
    [str(x) for x in [1.0, 1 / 3, 1234567.0, float("inf"), float("nan")]],
    ["1", "0.333333", "1.23457e+06", "+Inf", "NaN"],
)
eq(["%g" % (1 / 3), str(-7.5 % 2)], ["0.3333333333333333", "-1.5"])
eq([float("nan") == float("nan"), float("nan") > 1, float("nan") <= 1], [False, False, False])

eq(
    [dir(set()), type("a".elems()), set([1]) | [2], set([1, 2, 3]) & set([3, 1])],
    [["union"], "elems", set([1, 2]), set([3, 1])],
)
eq((lambda *args, **kwargs: (args, kwargs))(*[1], k = 2), ((1,), {"k": 2}))
fails(lambda: {} | {}, "unknown binary op: dict | dict")
fails(lambda: "a".removeprefix("a"), "no .removeprefix field or method")
