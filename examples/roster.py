"""A week of shifts for six nurses, with as few split weekends as possible."""

from itertools import pairwise

import rangeroots as rr

NURSES = ["Nurse A", "Nurse B", "Nurse C", "Nurse D", "Nurse E", "Nurse F"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
OFF, EARLY, LATE, NIGHT = range(4)

model = rr.Model()
shift = model.int_vars("shift", range(4), size=(len(NURSES), len(DAYS)))

for d, day in enumerate(DAYS):
    model.add(rr.GCC(shift[:, d], [EARLY, LATE, NIGHT], [2, 1, 1]), label=f"cover on {day}")
for nurse, week in zip(NURSES, shift, strict=True):
    model.add(rr.AmongLowUp(2, 3, week, {OFF}), label=f"{nurse} has days off")
    model.add(rr.AmongSeq(1, 3, 4, week, {OFF}), label=f"{nurse} works at most 3 days running")
    rested = (rr.implies(today == NIGHT, tomorrow != EARLY) for today, tomorrow in pairwise(week))
    model.add(rested, label=f"{nurse} sleeps after a night")

nights = [rr.card(rr.roots(week, {NIGHT})) for week in shift]
model.add(rr.RangeCtr(nights, "<=", 1), label="nights are shared fairly")
model.minimize(sum((week[5] == OFF) != (week[6] == OFF) for week in shift))

result = model.solve()
print(f"{result.status}: {result.objective} split weekends")
print(" " * 8 + "".join(day.ljust(6) for day in DAYS))
for nurse, week in zip(NURSES, result[shift], strict=True):
    print(nurse, "".join(["-", "early", "late", "night"][s].ljust(6) for s in week))
