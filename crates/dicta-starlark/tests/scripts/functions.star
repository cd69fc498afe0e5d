def every(a, b = 2, *args, c, d = 4, **kwargs):
    return a, b, args, c, d, kwargs

eq(every(1, c = 3), (1, 2, (), 3, 4, {}))
eq(every(1, 5, 6, 7, z = 0, d = 8, c = 9), (1, 5, (6, 7), 9, 8, {"z": 0}))
eq(
    every(c = 3, *range(3), **{"a_name_longer_than_fifteen_bytes": 1}),
    (0, 1, (2,), 3, 4, {"a_name_longer_than_fifteen_bytes": 1}),
)
eq(len(every(c = 0, *range(5000))[2]), 4998)
fails(lambda: every(), "function every missing 2 arguments (a, c)")
fails(lambda: every(1, a = 1, c = 1), 'got multiple values for parameter "a"')
fails(lambda: every(1, c = 1, **{"c": 2}), "got multiple values")
fails(lambda: every(*1), "argument after * must be iterable, not int")
fails(lambda: every(**{1: 2}), "keywords must be strings, not int")

def pair(first, a_name_longer_than_fifteen_bytes = "default"):
    return first, a_name_longer_than_fifteen_bytes

eq([pair(1), pair(a_name_longer_than_fifteen_bytes = 1, first = 2)], [(1, "default"), (2, 1)])
fails(lambda: pair(1, 2, 3), "accepts at most 2 positional arguments (3 given)")
fails(lambda: pair(1, other = 2), 'unexpected keyword argument "other"')
fails(lambda: (lambda *, only: 0)(1), "accepts 0 positional arguments (1 given)")
fails(lambda: (lambda: 0)(1), "accepts no arguments (1 given)")
fails(lambda: len(1, 2), "len: got 2 arguments, want 1")
fails(lambda: None(), "invalid call of non-function (NoneType)")

def remember(value, seen = []):
    seen.append(value)
    return list(seen)

eq([remember(1), remember(2)], [[1], [1, 2]])

# A closure sees its variable, not the value that it had; and each call makes new variables.
def make_reader(x):
    def middle():
        return lambda: x

    reader = middle()
    x = x * 10
    return reader

eq([read() for read in [make_reader(1), make_reader(2)]], [10, 20])
eq([read() for read in [lambda: n for n in range(2)]], [1, 1])

def too_early():
    read = lambda: x
    read()
    x = 1

fails(too_early, "local variable x referenced before assignment")

def ping(n):
    return pong(n - 1) if n else "done"

def pong(n):
    return sorted([n], key = ping)

fails(lambda: ping(1), "function ping called recursively")
eq(ping(0), "done")

append = [].append
eq(
    [str(append), str(len), str(ping), type(append)],
    ["<built-in method append of list value>", "<built-in function len>", "<function ping>", "builtin_function_or_method"],
)
eq(
    [getattr("a", "upper")(), getattr("a", "nope", 1), hasattr({}, "keys"), dir(1)],
    ["A", 1, True, []],
)
eq({ping: 1, len: 2}[len], 2)
