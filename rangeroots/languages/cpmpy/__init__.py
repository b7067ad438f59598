"""CPMpy's expressions. `rangeroots.cpmpy` is the public face."""
