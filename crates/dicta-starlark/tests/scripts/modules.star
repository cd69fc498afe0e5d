point = struct(y = [2], x = 1, double = lambda n: 2 * n)
eq([point.x, point.double(4), dir(point)], [1, 8, ["double", "x", "y"]])
eq(str(struct(b = "s", a = 1) + struct(a = 2)), 'struct(a = 2, b = "s")')
eq([struct(a = 1, b = 2) == struct(b = 2, a = 1), {struct(a = 1): 2}[struct(a = 1)]], [True, 2])
fails(lambda: point.z, "struct has no .z field or method")

def assign():
    point.x = 2

fails(assign, "can't assign to .x field of struct")

eq(
    json.encode({"b": (1, 2.0, None), "a": struct(t = True), "c": 1 << 70}),
    '{"a":{"t":true},"b":[1,2.0,null],"c":1180591620717411303424}',
)
eq(json.encode('"\\\n\x01é'), r'"\"\\\n\u0001é"')
eq(
    json.decode(' {"a": [1, -2.5e1, "\\ud83d\\ude00\\n"], "b": null} '),
    {"a": [1, -25.0, "😀\n"], "b": None},
)
eq(json.decode("[1,]", "fallback"), "fallback")
eq(
    json.indent('{"a":[ ],"b\\"":[1, "x, y"]}', indent = " "),
    '{\n "a": [],\n "b\\"": [\n  1,\n  "x, y"\n ]\n}',
)
eq(json.encode_indent([1], prefix = ">"), "[\n>\t1\n>]")
fails(lambda: json.decode("01"), "invalid number: 01")
fails(lambda: json.decode('{"a" 1}'), "at offset 5")
fails(lambda: json.encode({"k": [len]}), 'in dict key "k": at list index 0: cannot encode')
fails(lambda: json.encode({1: 2}), "dict has int key")

loop = []
loop.append(loop)
fails(lambda: json.encode(loop), "cycle in JSON structure")

eq(
    [math.floor(-1.5), math.ceil(1e20), math.round(2.5), math.sqrt(16), math.pow(2, 10)],
    [-2, 100000000000000000000, 3.0, 4.0, 1024.0],
)
eq(
    [math.log(8, 2), math.gamma(5), math.degrees(math.pi), math.remainder(7, 4)],
    [3.0, 24.0, 180.0, -1.0],
)
fails(lambda: math.sin("1"), "got string, want float or int")
