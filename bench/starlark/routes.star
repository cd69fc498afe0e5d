# Dictionaries, tuples and calls: the cheapest way across a grid. It is also Python.
def toll(x, y):
    return (x * 7 + y * 13) % 10 + 1

def cheapest(size):
    costs = {}
    for x in range(size):
        for y in range(size):
            before = [costs[place] for place in [(x - 1, y), (x, y - 1)] if place in costs]
            costs[(x, y)] = toll(x, y) + (min(before) if before else 0)
    return costs[(size - 1, size - 1)]

print(cheapest(600))
