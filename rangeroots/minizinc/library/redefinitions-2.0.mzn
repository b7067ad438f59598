% Built in here, where the standard library would decompose them. Floats are refused by name.

% Under its own name, MiniZinc 2.6 simplifies this predicate wrongly once some of its literals are fixed.
predicate bool_clause_reif(array[int] of var bool: plain, array[int] of var bool: negated, var bool: r) =
    rangeroots_clause(plain, negated, r);
predicate rangeroots_clause(array[int] of var bool: plain, array[int] of var bool: negated, var bool: r);

predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);
