# Strings and sorting: writing label selectors and reading them back. It is also Python.
def main():
    counts = {}
    for n in range(200000):
        selector = ",".join(["app=web-%d" % (n % 97), "zone={}".format(n % 5), "tier=Front"])
        for term in selector.split(","):
            key, _, value = term.partition("=")
            name = key + "/" + value.lower()
            counts[name] = counts.get(name, 0) + 1
    print(" ".join(sorted(counts, key = lambda name: (-counts[name], name))[:8]))

main()
