"""Two weeks of shifts from two CSV files, a sick call, and a new plan. It needs pandas."""

from itertools import pairwise
from pathlib import Path

import pandas as pd

import rangeroots as rr

HERE = Path(__file__).parent
staff = pd.read_csv(HERE / "staff.csv", index_col="name")
requests = pd.read_csv(HERE / "requests.csv")
days = pd.date_range("2027-03-01", "2027-03-14")
need = {"early": 2, "late": 2, "night": 1}

model = rr.Model()
shift = model.enum_vars("shift", ["off", "early", "late", "night"], axes=[staff.index, days])

for day in days:
    for name, people in need.items():
        model.add(rr.Count(shift.loc[:, day], name, "==", people), label=f"{name} cover on {day:%a %d}")

for person, contract in staff.iterrows():
    own = shift.loc[person]
    runs = {("early", "late", "night"): (2, 5), "night": (2, 3)}
    model.add(rr.Stretch(own, runs), label=f"{person}'s runs of shifts")
    for today, tomorrow in pairwise(own):
        rested = rr.implies(today == "night", rr.member(tomorrow, {"night", "off"}))
        model.add(rested, label=f"{person} sleeps after a night")
    if contract.nights == "no":
        model.add(own != "night", label=f"{person} works no nights")
    worked = (own != "off").sum()
    model.add(
        worked <= contract.days, penalty=3, per_unit=True, group="overtime", label=f"{person}'s overtime"
    )

for wish in requests.itertuples():
    granted = shift.loc[wish.name, wish.day] == wish.shift
    label = f"{wish.name} asked for {wish.shift} on {wish.day}"
    model.add(granted, penalty=wish.weight, group="requests", label=label)

plan = model.solve(time_limit=60)
print(plan)
published = plan.to_pandas(shift)

# On the morning of 8 March, whoever has the night shift calls in sick.
today = "2027-03-08"
(sick,) = published.index[published[today] == "night"]
model.add(shift.loc[sick, today] == "off", label=f"{sick} is sick")

print("\nThe others cannot all keep their shifts, because of:")
others = published.drop(index=sick)
for rule in model.explain(assume={"shift": others}):
    print(" ", rule.label)

model.minimize([(shift != published).sum(), model.penalties()])
new_plan = model.solve(hint=plan, assume={"shift": published.loc[:, :"2027-03-05"]}, time_limit=60)
changes, cost = new_plan.objective
print(f"\n{new_plan.status}: {changes} changes, at a cost of {cost}")
print(published.compare(new_plan.to_pandas(shift), result_names=("was", "now")).stack(0).dropna().to_string())
