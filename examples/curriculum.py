"""Curriculum balancing: spread courses over four terms so that the heaviest is as light as possible."""

import rangeroots as rr

CREDITS = {
    "calculus": 6,
    "algebra": 5,
    "logic": 4,
    "programming": 7,
    "statistics": 5,
    "algorithms": 6,
    "databases": 4,
    "compilers": 6,
    "networks": 3,
    "optimisation": 5,
    "writing": 2,
    "project": 8,
}
NEEDS = [
    *[("statistics", "calculus"), ("algorithms", "programming"), ("compilers", "algorithms")],
    *[("databases", "logic"), ("optimisation", "algebra"), ("project", "compilers")],
]
TERMS = range(1, 5)

model = rr.Model()
term = {course: model.int_var(course, TERMS) for course in CREDITS}
load = model.int_var("load", range(sum(CREDITS.values()) + 1))
model.add(rr.BinPacking(list(term.values()), load, list(CREDITS.values())))
model.add(term[course] > term[earlier] for course, earlier in NEEDS)
model.minimize(load)

result = model.solve(on_solution=lambda found: print("found a load of", found.objective))
print(f"{result.status}: at most {result.objective} credits a term")
for number in TERMS:
    print(f"term {number}:", ", ".join(course for course in CREDITS if result[term[course]] == number))
