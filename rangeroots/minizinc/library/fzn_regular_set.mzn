include "rangeroots.mzn";

predicate fzn_regular_set(
    array[int] of var int: x,
    int: Q,
    set of int: S,
    array[int, int] of int: d,
    int: q0,
    set of int: F
) =
    rangeroots_regular(x, S, array1d(d), q0, F);

predicate fzn_regular_set_reif(
    array[int] of var int: x,
    int: Q,
    set of int: S,
    array[int, int] of int: d,
    int: q0,
    set of int: F,
    var bool: r
) =
    rangeroots_regular_reif(x, S, array1d(d), q0, F, r);

% From 2.8 on the standard library declares this form, and expects its body in this file.
predicate fzn_regular(
    array[int] of var int: x,
    int: Q,
    set of int: S,
    array[int, int] of int: d,
    int: q0,
    set of int: F
) =
    fzn_regular_set(x, Q, S, d, q0, F);
