% A member of an array of arrays, or of an array of tuples of one array, as an array.

function array[$U] of any $T: rangeroots_inner(array[$U] of any $T: x) = x;
function array[$U] of any $T: rangeroots_inner(tuple(array[$U] of any $T): x) = x.1;
