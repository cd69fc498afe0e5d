items = [1, 2, 3]
alias = items
items += (4,)
items.extend(items)
eq(alias, [1, 2, 3, 4, 1, 2, 3, 4])
eq(
    [items.pop(), items.pop(0), items.index(2, 1), items.remove(3), items.insert(-99, 0)],
    [4, 1, 4, None, None],
)
eq(items, [0, 2, 4, 1, 2, 3])
eq([items[::-2], items[4:], (1, 2) * 2, [0] * -1], [[3, 1, 2], [2, 3], (1, 2, 1, 2), []])
fails(lambda: [].pop(), "out of range")
fails(lambda: [1]["0"], "got string, want int")

# A dictionary keeps the order of first insertion, whatever is removed.
table = {n: n for n in range(100)}
for n in range(98):
    table.pop(n)
table[0] = "again"
table[98] = "changed"
eq(table.items(), [(98, "changed"), (99, 99), (0, "again")])
eq(
    [table.popitem(), table.setdefault(0, 1), table.setdefault(5), table.get(7, 8)],
    [(98, "changed"), "again", None, 8],
)
table.update(table)
table |= {5: 5}
eq(table | {6: 6}, {99: 99, 0: "again", 5: 5, 6: 6})
eq([dict(table, k = 1)[0], dict({n: n for n in range(20)}, k = 1)[19]], ["again", 19])
eq(dict([("a", 1), ["b", 2]], a = 3), {"a": 3, "b": 2})
eq([{"a": 1, "b": 2} == {"b": 2, "a": 1}, {(1, "x"): 1}[1, "x"], [] in {}], [True, 1, False])
fails(lambda: {"a": 1, "a": 2}, 'duplicate key: "a"')
fails(lambda: {(1, []): 1}, "unhashable type: list")
fails(lambda: {}["k"], 'key "k" not in dict')
fails(lambda: dict([(1, 2, 3)]), "has length 3, want 2")

a, b = set([3, 1, 2]), set([2, 4, 3])
eq([a | b, a & b, a ^ b, a - b], [set([3, 1, 2, 4]), set([3, 2]), set([1, 4]), set([1])])
eq([a <= a, a < a, a < b, a > b, a.issuperset([1])], [True, False, False, False, True])
a.update(a, [7])
a.discard(1)
eq([a.pop(), a], [3, set([2, 7])])

eq(
    [list(range(10, 0, -4)), range(10)[2::3], len(range(-5, 5, 3)), range(9)[-1]],
    [[10, 6, 2], range(2, 10, 3), 4, 8],
)
eq(
    [4 in range(0, 9, 2), 5 in range(0, 9, 2), 2.5 in range(9), range(0) == range(5, 1)],
    [True, False, False, True],
)
eq([n for n in range(9223372036854775805, 9223372036854775807, 5)], [9223372036854775805])

eq(
    sorted(["abcdefgh2", "abcdefg", "abcdefgh1", "abcdefg\0", ""]),
    ["", "abcdefg", "abcdefg\0", "abcdefgh1", "abcdefgh2"],
)
eq(sorted(["bb", "a", "cc", "d"], key = len, reverse = True), ["bb", "cc", "a", "d"])
eq(sorted([(1, "b"), (-1, "z"), (1, "a"), (1,)]), [(-1, "z"), (1,), (1, "a"), (1, "b")])
eq([max([1, 2.0, 2]), min("bb", "a", key = len), any([0, ""]), all([])], [2.0, "a", False, True])
eq(
    [zip([1, 2, 3], "ab".elems()), enumerate(["x"], 5), reversed(range(2))],
    [[(1, "a"), (2, "b")], [(5, "x")], [1, 0]],
)
fails(lambda: sorted([(1, 1), (1, "a")]), "string < int not implemented")

# A loop locks its collection until it ends, however it ends.
def change_while_looping(collection, change):
    for _ in collection:
        change(collection)

def first(collection):
    for element in collection:
        return element

fails(
    lambda: change_while_looping(items, lambda x: x.append(1)),
    "cannot append to list during iteration",
)
fails(
    lambda: change_while_looping(table, lambda x: x.clear()),
    "cannot clear dict during iteration",
)
fails(
    lambda: change_while_looping(a, lambda x: x.add(1)),
    "cannot insert into set during iteration",
)
first(items)
for _ in items:
    break
items.clear()
table.clear()
a.clear()
eq([items, table, a], [[], {}, set()])

items.append({"self": items})
eq(str(items), '[{"self": [...]}]')
fails(lambda: items == items, "maximum recursion depth")
