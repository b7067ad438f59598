"""Car sequencing: order the cars so that no station gets more of its option than it can fit."""

import rangeroots as rr

# Each option fits at most p cars in any q running.
STATIONS = {"sunroof": (1, 2), "radio": (2, 3), "cooling": (1, 3), "tow bar": (2, 5)}
ORDERS = [
    (4, {"sunroof", "radio"}),
    (3, {"sunroof", "tow bar"}),
    (4, {"radio", "cooling"}),
    (2, {"sunroof", "cooling"}),
    (4, {"radio", "tow bar"}),
    (3, set()),
]

model = rr.Model()
kinds = range(len(ORDERS))
line = model.int_vars("line", kinds, size=sum(count for count, _ in ORDERS))
model.add(rr.GCC(line, kinds, [count for count, _ in ORDERS]))
for option, (p, q) in STATIONS.items():
    model.add(rr.AmongSeq(0, p, q, line, [kind for kind in kinds if option in ORDERS[kind][1]]))

order = model.solve()[line]
print("kind    ", *order)
for option in STATIONS:
    print(option.ljust(8), *("x" if option in ORDERS[kind][1] else "." for kind in order))
