def classify(n):
    if n < 0:
        kind = "negative"
    elif n == 0:
        return "zero"
    elif n in (2, 3) or not (n < 10 and n != 7):
        kind = "special"
    else:
        kind = "plain"
    return kind

eq(
    [classify(n) for n in [-1, 0, 1, 2, 7, 9, 10]],
    ["negative", "zero", "plain", "special", "special", "plain", "special"],
)

def odd_numbers_below(limit):
    found, n = [], 0
    while True:
        n += 1
        if n % 2 == 0:
            continue
        if n >= limit:
            break
        found.append(n)
    return found

eq(odd_numbers_below(8), [1, 3, 5, 7])

# A local has no value until it is assigned, even if an earlier call left one in its register.
def assigned_if(condition, times):
    if condition:
        x = "set"
    for _ in range(times):
        x = "looped"
    return x

eq([assigned_if(True, 0), assigned_if(False, 1)], ["set", "looped"])
fails(
    lambda: [assigned_if(True, 0), 1] and assigned_if(False, 0),
    "local variable x referenced before assignment",
)
fails(lambda: later, "global variable later referenced before assignment")
later = 1

# The target of an assignment may be read while its value is computed.
def reads_its_target(x, y):
    x = 0 or x
    x = [x for x in [x, x]]
    x = {1: x, 2: x}
    y = y + 1 + y
    x, y = y, x
    x, y = [y, x]
    return x, y

eq(reads_its_target(5, 1), ({1: [5, 5], 2: [5, 5]}, 3))

log = []

def note(value):
    log.append(value)
    return value

cells = {"k": [1]}
note(cells)[note("k")][note(0)] += note(2)
eq([cells["k"], log[1:]], [[3], ["k", 0, 2]])
eq([0 and fail(), 1 or fail(), [] or {} or (), "a" if None else "b"], [0, 1, (), "b"])

(p, [q, r]), cells["k"] = (1, range(2)), "new"
eq([p, q, r, cells], [1, 0, 1, {"k": "new"}])

def unpack_two(values):
    first, second = values

fails(lambda: unpack_two([1]), "too few values to unpack (got 1, want 2)")
fails(lambda: unpack_two((1, 2, 3)), "too many values to unpack (got 3, want 2)")
fails(lambda: unpack_two("ab"), "got string in sequence assignment")

n = "outer"
eq([(n, m) for n in range(4) if n % 2 for m in range(n) if m != 1], [(1, 0), (3, 0), (3, 2)])
eq([[[n for n in range(n)], n] for n in [2]], [[[0, 1], 2]])
eq(n, "outer")

def depth(n):
    return 0 if n == 0 else 1 + depth(n - 1)

eq(depth(9000), 9000)

def shadowed_range():
    range = lambda n: ["shadowed", n]
    return [x for x in range(1)]

eq(shadowed_range(), ["shadowed", 1])
