% What `rr.load` adds to a model, to find its variables again in the FlatZinc.

test rangeroots_is_var(array[int] of opt $T: x) = false;
test rangeroots_is_var(array[int] of var opt $T: x) = true;

predicate rangeroots_declared_int(int: field, array[int] of int: place, array[int] of int: shape, array[int] of var int: x);
predicate rangeroots_declared_bool(int: field, array[int] of int: place, array[int] of int: shape, array[int] of var bool: x);
predicate rangeroots_declared_set(int: field, array[int] of int: place, array[int] of int: shape, array[int] of var set of int: x);
