"""Counting what cannot be listed: how many faces show when twenty dice are thrown?"""

import rangeroots as rr

model = rr.Model()
dice = model.int_vars("dice", range(1, 7), size=20)
faces = model.int_var("faces", range(1, 7))
model.add(rr.NValue(dice, faces))

throws = model.count()
print(f"{throws:,} throws")
for number, count in model.distribution(faces).items():
    print(f"{number} faces: {count:>22,}  {count / throws:8.3%}")
