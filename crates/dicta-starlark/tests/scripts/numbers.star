MAX = 9223372036854775807
MIN = -MAX - 1

# Ints pass the edges of 64 bits, and come back.
eq(MAX + 1, 9223372036854775808)
eq(MIN - 1, -9223372036854775809)
eq([-MIN, abs(MIN), MIN // -1, MIN * -1], [9223372036854775808] * 4)
eq(MIN % -1, 0)
eq({MAX: "found"}[MAX + 1 - 1], "found")
eq(
    [1 << 62, 1 << 63, -1 << 63, 3 << 62],
    [0x4000000000000000, 0x8000000000000000, MIN, 0xc000000000000000],
)
eq([-5 >> 1, -5 >> 100, (1 << 80) >> 79, ~(1 << 64)], [-3, -1, 2, -18446744073709551617])
eq([-(1 << 64) & 0xff00, (1 << 64 | 6) ^ 1 << 64], [0, 6])
fails(lambda: 1 << -1, "negative shift count")
fails(lambda: 1 << 512, "shift count too large")

# Division floors, and a remainder has the divisor's sign.
eq([7 // 2, -7 // 2, 7 // -2, -7 // -2], [3, -4, -4, 3])
eq([7 % 3, -7 % 3, 7 % -3, -7 % -3], [1, 2, -2, -1])
eq([7 / 2, 4 / 2, 7.0 // 2, -7.5 % 2], [3.5, 2.0, 3.0, 0.5])
fails(lambda: 1 // 0, "floored division by zero")
fails(lambda: (1 << 70) % 0, "integer modulo by zero")
fails(lambda: 1 / 0.0, "division by zero")
fails(lambda: 1 + True, "unknown binary op: int + bool")

# Ints and floats compare exactly, and are the same key when equal.
eq([9007199254740993 > 9007199254740992.0, MAX < 9223372036854775808.0], [True, True])
eq([{2: "a"}[2.0], {1 << 80: "b"}[float(1 << 80)], {0.0: "c"}[-0.0]], ["a", "b", "c"])
eq(len({1: 0, True: 0}), 2)

nan, inf = float("nan"), float("inf")
eq([nan == nan, nan > inf, 1 << 70 < inf], [True, True, True])
eq(str(sorted([nan, 1, -inf, inf])), "[-inf, 1, +inf, nan]")

eq([str(x) for x in [1.0, -0.0, 0.1, 100000.0, 1e6, 1234567.5, 0.0001, 0.00001, 1e100]],
   ["1.0", "-0.0", "0.1", "100000.0", "1e+06", "1.2345675e+06", "0.0001", "1e-05", "1e+100"])

eq(
    [int("-12"), int("ff", 16), int("0o17", 0), int("0b1", 16), int(-2.9), int(True)],
    [-12, 255, 15, 177, -2, 1],
)
eq(int(1e20), 100000000000000000000)
eq(int("1" + "0" * 4999 + "7") % 1000, 7)
eq(str(int("123456789" * 600)), "123456789" * 600)
fails(lambda: int("012", 0), "invalid literal")
fails(lambda: int("1 "), "invalid literal")
fails(lambda: int(nan), "cannot convert float NaN")
fails(lambda: float("1e999"), "too large")
fails(lambda: float(int("9" * 400)), "too large")
