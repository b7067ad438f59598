"""The sizes at which one method gives way to another.

No value here changes an answer. Tests lower them, so that small models take the paths of large ones.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class Tuning:
    """Every threshold of the kernel, the encoders and the solvers, each with its reason."""

    # The kernel and presolving

    wide_domain: int = 512
    """With more values than this, comparing terms with each other beats going through the values."""
    values_per_term: int = 4
    """But a long list has many pairs, so a domain is only wide if it also has this many values per term."""
    exact_sums: int = 4096
    """Up to this many combinations of values, the domain of a sum keeps its holes. Listing more is slow."""
    most_pairs: int = 1024
    """A product or a division with more pairs of values is a circuit on bits, and not a table of values."""
    merged_conjuncts: int = 8
    """An And this short is merged into its parent. Merging long ones would make a chain quadratic."""
    presolve_rounds: int = 12
    """What takes more rounds is propagation along a chain, at which the solver is faster."""
    hall_candidates: int = 200
    """The different domains among which Hall sets are looked for, which takes their number squared."""

    nested_sums: int = 16
    """In FlatZinc, a sum this deep in sums stays a variable. Writing out a chain would be quadratic."""

    # Choosing an encoding

    long_sum: int = 200
    """A sum of more terms takes adders, so variables that occur nowhere else might as well be words."""
    most_listed: int = 4096
    """An integer with more values is kept in binary: a literal per value would cost more than it prunes."""
    mask_users: int = 1024
    """As a word, a union or a constant set may be as wide as the values of this many terms."""

    # CNF

    pairwise: int = 12
    """Up to this many literals, at-most-one is a clause per pair, which needs no new variable."""
    few_values: int = 16
    """A bound on a variable with so few values lists them, and is not worth a ladder."""
    few_results: int = 32
    """A bound on a table with so few results tests its key. With more, that would take their square."""
    order_budget: int = 300_000
    """The clauses that ladders over many values may take in a formula. The dearest go in binary instead."""
    order_budget_to_optimise: int = 1_200_000
    """The same with an objective, where the search is long and better propagation repays its clauses."""
    unary_budget: int = 300_000
    """The clauses, per direction, that all unary sums of a formula may take. Python writes them slowly."""
    least_allowance: int = 28
    """The clauses per input that a unary sum may always take: adders take about as many."""
    most_allowance: int = 200
    """The clauses per input beyond which a unary sum propagates too slowly, however small the formula."""
    weighted_bonus: int = 3
    """Adders hurt a tight packing far more than a count, so a weighted sum may take this many times more."""
    clauses_per_value: int = 4
    """What a sum may take for each value, or each bit, of a part: about the cost of turning it into bits."""
    deepest_view: int = 24
    """Views call one another, so a deeper pile of them is cut into parts that Python's stack can hold."""
    fan_in: int = 32
    """A maximum of more terms is a tree, which keeps the terms below a bound out of its clauses."""
    most_idle: int = 16
    """With more unused values than this, counting the used ones of an AllDifferent prunes too little."""
    most_triangles: int = 400_000
    """Vertex elimination takes a clause per triangle. With more, a tour numbers its places in binary."""
    short_window: int = 16
    """A window this short propagates more if it has a counter of its own, beside the prefix sums."""
    window_steps: int = 150_000
    """The literals that the prefix sums of one sequence may take."""
    window_sweeps: int = 4
    """Passes that tighten the bounds on prefix sums. Further ones seldom save a literal."""

    # Solvers

    local_clauses: int = 150_000
    """A larger formula goes to a child process, which loads it while we are still encoding."""
    local_characters: int = 400_000
    """The same for Z3, which does not look at its clock while it reads or bit-blasts."""
    local_attempts: int = 10
    """Short searches in our own process, before starting over in a child that runs undisturbed."""
    attempt_work: int = 40_000_000
    """Conflicts times clauses in one short search of CaDiCaL, which then takes hundredths of a second."""
    attempt_conflicts: tuple[int, int] = (100, 2000)
    """The fewest conflicts that make progress, and the most that a tiny formula gets through in that time."""
    attempt_effort: int = 60_000
    """Z3's own measure of work, for a search of about the same length."""
    effort_of_a_conflict: int = 200
    """About what Z3 counts for the work in which a SAT solver has one conflict."""
    resting_children: int = 4
    """Solver processes kept for later questions. Each holds memory and four descriptors."""

    # Optimising. Work is counted in about microseconds.

    first_conflicts: int = 1000
    """The first budget of a call on the whole formula. It grows each time that it is not enough."""
    local_conflicts: int = 300
    """The budget of a call on a neighbourhood. Many small ones gain more than a few large ones."""
    patience_after_a_failure: float = 1.03
    """The factor on that budget when it ran out in vain."""
    patience_after_a_gain: float = 0.8
    """The factor on it when a better solution was found."""
    first_neighbourhood: int = 30
    """The most variables that are free at first. Too large a neighbourhood wastes its whole budget."""
    work_before_single_arrays: float = 2_000_000
    """The work in vain before one array is held alone, which leaves much of the formula to solve."""
    single_arrays: int = 4
    """The arrays that get a neighbourhood of their own. The first declared tend to be the decisions."""
    arrays_tried: int = 12
    """The arrays that are tested for following from the others. Each test takes a copy of the formula."""
    few_to_move: int = 50
    """Among more variables, neighbourhoods gain faster than moves, which also lead them into dead ends."""
    clauses_per_move: int = 1000
    """But a large formula slows the neighbourhoods, so for this many clauses one more variable is few."""
    operands_in_a_walk: int = 1_000_000
    """The most operands that moves read in one turn."""
    work_of_a_stall: float = 1_000_000
    """For so much work without a better solution, the search for a proof gets its share of the time again."""
    sideways_moves: float = 0.3
    """How often a neighbourhood with nothing better is asked for another solution that is as good."""
    local_calls: int = 150
    """The cores that one neighbourhood may take before it counts as too large."""
    local_work: float = 150_000
    """A neighbourhood that takes more work counts as too large, even if it was searched to its end."""
    levels_probed: int = 6
    """The values of each term of the cost that are tried by propagation, before any core is looked for."""
    concessions: int = 2
    """The times that a neighbourhood asks for less, after a call was too hard."""
    local_improvements: int = 8
    """The better solutions in a row that one neighbourhood is asked for, before another gets its turn."""
    least_litter: int = 30_000
    """The clauses of finished neighbourhoods that a solver may always hold, before a new one takes over."""
    stratum: int = 4
    """Charges join the search in groups, each about this many times lighter than the last."""
    core_shrinking: float = 3
    """The work spent on making a core smaller, as a multiple of the work of finding it."""
    shrinking_conflicts: int = 50
    """The budget of each such try."""
    short_cost: int = 12
    """A cost of so few terms is bounded as it is. What cores leave of it is a longer and harder sum."""
    gap_for_new_bound: float = 3
    """The cost is encoded anew when the gap has shrunk this many times, since the new form is far smaller."""
    gap_for_hardening: float = 1.25
    """What the gap rules out is only worked out again when it has shrunk this many times."""
    hint_rounds: int = 30
    """The times that hints in conflict are dropped, before the rest are given up too."""
    parts_guessed: tuple[int, ...] = (16, 8, 4, 2)
    """The cost is first guessed to lie in the lowest sixteenth of its range, then in the lowest eighth."""
    patience_with_a_guess: int = 4000
    """A guess at the cost is given up once a call of this many conflicts has not settled it."""
    largest_guess: float = 0.6
    """A guess that leaves a greater part of the formula saves too little to risk encoding twice."""
    least_to_shrink: int = 20_000
    """With fewer clauses in long ladders, a formula gains too little from being narrowed by a better cost."""
    work_between_looks: float = 1000
    """For each condition, the work between two tries at narrowing. One try takes about a quarter of that."""
    growth_between_looks: float = 1.125
    """The factor on all work so far that must also pass, so that a long search looks ever less often."""
    largest_copy: int = 400_000
    """The clauses up to which a formula is written twice: with the bound on the cost, and without."""
    head_start: float = 200_000
    """The work that cores get before the cost is encoded."""
    share_of_moves: float = 0.3
    """Of the time while nothing pays, where cores have 1. On most models a move breaks a constraint."""
    share_of_local_cores: float = 1.5
    """The same for neighbourhoods by cores, which gain most on long weighted costs."""
    memory: float = 0.8
    """What a strategy's earlier gains count for after each further step."""
    largest_gain: float = 0.1
    """Of the gap. Or the first easy steps would decide who gets the time for long after."""
    negligible_rate: float = 2e-8
    """The part of the gap closed per unit of work at which a strategy hardly counts as paying."""
    bonus_for_paying: float = 15
    """The share of time that the strategy that pays best gets on top of its own."""
    worth_of_a_bound: float = 0.1
    """What raising the bound counts against lowering the cost: it is the solution that the user keeps."""
    work_of_a_call: float = 100
    """This and the next four are rough timings, by which work is counted instead of read from the clock."""
    work_of_a_term: float = 50
    work_of_a_clause: float = 3
    work_of_a_propagation: float = 0.15
    work_of_an_operand: float = 0.15

    # Enumeration

    solutions_per_cube: int = 128
    """Blocking clauses slow the solver as they pile up, so a cube with this many is split."""
    clauses_per_solver: int = 5000
    """A solver is slow to forget the clauses of finished cubes, so after this many a new one takes over."""
    conflicts_in_a_turn: int = 1000
    """After so many without a solution, enumeration lets the diagram go on. Further turns double."""
    longest_turn: int = 2_000_000
    """Beyond this many conflicts, the solver is left to run."""
    most_kept: int = 20_000
    """The solutions that are listed to draw from. With more, and no diagram, cubes are counted instead."""
    most_kept_of_a_cube: int = 256
    """The same for one cube. There are many cubes, and each gets few of the draws."""

    # Diagrams

    widest_in_a_diagram: int = 20_000
    """Every value of a variable is tried in every state, and has a bit in the states before it."""
    most_pairs_in_a_diagram: int = 2_000_000
    """Every pair of values of a condition's last two variables is tried, in one turn."""
    most_occurrences: int = 2_000_000
    """The variables of all conditions, added up. With more, even setting up the trackers takes too long."""
    deepest_tracker: int = 250
    """Trackers call one another, and Python's stack must hold them."""
    largest_tracker: int = 200_000
    """The parts of one condition, with a shared one counted at each use."""
    most_paired: int = 64
    """A longer list of different items keeps one mask, since its pairs would be too many."""
    families_tried: int = 4
    """The axes, and the families of like conditions, that are tried as an order and for symmetry."""
    arcs_worth_no_search: int = 200
    """For each variable. Comparing other orders with the declared one takes about as long."""
    least_to_merge: int = 48
    """A layer with fewer states is not worth a search for symmetries."""
    growth_to_merge: float = 1.5
    """Symmetric states are merged again once the layers are this many times wider."""
    least_shrinking: float = 1.3
    """After a merge that shrinks its layer less, the next one waits for twice the growth."""
    cheap_merge: int = 20_000
    """A merge takes a step per state and earlier variable. Up to so many, any symmetry is worth it."""
    least_gain: int = 24
    """Otherwise it must be able to join this many states, and one per variable. Less is soon lost again."""
    small_arcs: float = 1e6
    """A diagram of this estimate is done in about the time that a solver needs to get going."""
    promising_arcs: float = 1e8
    """Up to this estimate, a diagram is expected to fit in memory, and is the favourite."""
    hopeless_arcs: float = 1e30
    """Above it, only symmetry can save a diagram, and enumeration is the favourite."""
    share_of_the_favourite: float = 3
    """Its time, as a multiple of the other's."""
    lead_of_a_diagram: float = 0.05
    """The seconds that it runs before enumeration starts, or twice as many once it is past halfway."""
    lead_of_a_small_diagram: float = 0.5

    # Deciding
    share_of_a_priority: float = 0.75
    """Of the time left. If an objective is not proved the best by then, the next gets its turn."""
    conflicts_before_presolve: int = 3000
    """What the solver gets for one step of an explanation, before presolving is tried."""
    conflicts_to_mend: int = 4
    """A repair first tries giving up one constraint of each conflict, for up to so many."""
    seconds_to_mend: float = 5
    """Or a third of the time left. Then the optimiser takes over."""


tuning = Tuning()
