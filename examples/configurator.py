"""A bicycle configurator: after each choice, what is still possible, and in how many bicycles."""

import rangeroots as rr

OPTIONS = {
    "use": ["city", "tour", "race"],
    "frame": ["steel", "alloy", "carbon"],
    "tyres": ["slick", "hybrid", "knobbly"],
    "gears": ["hub", "11-speed", "22-speed"],
    "rack": ["none", "rear", "both"],
}
ALLOWED = {
    ("use", "frame", "tyres"): ["city steel *", "city alloy hybrid", "tour * hybrid", "race carbon slick"],
    ("use", "gears"): ["city hub", "city 11-speed", "tour *", "race 22-speed"],
    ("frame", "rack"): ["steel *", "alloy none", "alloy rear", "carbon none"],
}

m = rr.Model()
part = {name: m.int_var(name, range(len(labels))) for name, labels in OPTIONS.items()}
for names, lines in ALLOWED.items():
    rows = [zip(names, line.split(), strict=True) for line in lines]
    numbered = [[word if word == "*" else OPTIONS[name].index(word) for name, word in row] for row in rows]
    m.add(rr.Table([part[name] for name in names], numbered))

# The model is compiled once. Each later question is one pass over the circuit.
chosen = []
for name, label in [("rack", "rear"), ("gears", "22-speed")]:
    chosen.append(part[name] == OPTIONS[name].index(label))
    print(f"{name}: {label} leaves {m.count(assume=chosen)} bicycles")
    for other, counts in m.marginals(assume=chosen).items():
        print(f"  {other}:", ", ".join(f"{OPTIONS[other][value]} ({n})" for value, n in counts.items()))
surprise = m.sample(assume=chosen, seed=1)[0]
print("for example:", ", ".join(OPTIONS[name][value] for name, value in surprise.values.items()))
