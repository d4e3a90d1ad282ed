"""The smoothing methods. Each is one class, with its formula, its traits and its wording.

Algorithm 3 and all its faster versions start from p = 1/σ, and at each level compute

    p ← (c − discount + discounted_mass · p) / total

A method's `split` supplies those three numbers. In the formulas, c is the count of the word after
the context, "total" is the sum of the counts of all words after the context, and u is the number of
distinct ones. σ is the number of outcomes, and p is the probability from the level below.

To add a method:

1. Write a subclass of `Method`. `WittenBell` is a short one to copy.
2. Write its `split`. The discounted counts and the discounted mass must add up to the total, or
   the probabilities will not sum to 1. The faster versions also assume that the discounted mass
   does not depend on which word is scored (`backs_off` is the one exception), and that a count of
   0 has a discount of 0.
3. Set its name, its wording, and any traits that differ from the defaults in `Method`.
4. Add the class to `METHODS`, and run `make compile`. The commands and the explorer then offer it.
5. Add its formula to `NaiveModel._textbook` in `tests/naive.py`, and any default parameter to
   `DEFAULT_PARAMETERS`. The tests compare every class in `METHODS` with that model.
6. Add it to the table in `docs/model.md`, and record the screens that list the methods again:
   `UPDATE_SNAPSHOTS=1 make test ARGS="-k snapshots"`.
"""

import numpy as np

CONTEXT_CLASS_COUNT = CONTEXT_CLASSES  # Python cannot see the C constant.


cdef class Method:
    """A smoothing method. The defaults describe relative frequency, with no smoothing."""

    # How the method is presented.
    name = ""     # Its name on the command line, as in `--smoothing add-k`.
    title = ""    # Its name in headings.
    idea = ""     # A sentence or two that explain it.
    formula = ""  # One level's formula, in symbols.

    # Its parameter, if it has one, as in `add-k:0.5`.
    symbol = ""    # The parameter's letter. It is empty if there is no parameter.
    default = 0.0  # The value when none is given.
    limit = 1.0    # The value must lie strictly between 0 and this limit.

    # Its traits, which tell the scorers how to apply `split`.
    # Whether the levels below the top use continuation counts instead of frequencies.
    uses_continuation_counts = False
    # How many discounts it estimates for each level from the counts of counts: 0, 1 or 3.
    discounts_per_level = 0
    # Whether only the highest level counts. Its discounted mass then goes to the uniform level.
    uses_one_level = False
    # What to do when the full context does not occur in the corpus. None means stop at the longest
    # context that does. A number is the back-off weight of each "missing" level above that one.
    missing_weight = None
    # Whether a word that occurs after a context gets nothing from the lower levels. The scores
    # then do not sum to 1, so the method has no perplexity.
    backs_off = False
    # Whether a word can get a probability of 0.
    gives_zeros = False
    # Why an ARPA file cannot hold the method, for the error message. It is empty if a file can.
    arpa_obstacle = ""

    # Templates for the explorer, which fills in one level's numbers. The fields are {c}, {u}, {σ}
    # and {p} as in the formulas; {t}, the sum of the counts; {discount}, {discounted_mass} and
    # {total} from `Split`; {discounted_count}, which is c − discount; and {parameter}. {total}
    # differs from {t} only for a method that adds to the counts.
    # The formula with numbers, for a word whose count is above 0, and for one whose count is 0.
    worked_formula = worked_formula_unseen = "{c} / {t}"

    def __init__(self, parameter=None):
        self.parameter = self.default if parameter is None else parameter

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        """Return one level's discount, discounted mass and total."""
        return Split(0, 0, level.followers.total)

    def discount_sets(self, table, order):
        """Return the sets of estimated discounts in `table` that the method uses at this order."""
        if not self.discounts_per_level:
            return []
        return table.sets_in_use(order, self.discounts_per_level)

    def discount_array(self, table):
        """Return the discounts that `split` is given, from the index's `table` of estimates.

        The axes are [level − 1, 0 for the top level or 1 for a lower one, class of context,
        min(count, 3)]. Only tuned discounts have more than one class.
        """
        if self.discounts_per_level:
            return table.as_array(self.discounts_per_level)[:, :, None]
        return np.zeros((table.depth, 2, 1, DISCOUNT_SLOTS))

    @property
    def label(self):
        """The short name that the explorer and the reports show."""
        return str(self)

    def __str__(self):
        return f"{self.name}:{self.parameter:.12g}" if self.symbol else self.name

    def __reduce__(self):
        return type(self), (self.parameter,)

    def __eq__(self, other):
        return isinstance(other, Method) and self.__reduce__() == other.__reduce__()

    def __hash__(self):
        return hash(self.__reduce__())


cdef class MaximumLikelihood(Method):
    """Relative frequency after the full context, with no smoothing."""

    name = "mle"
    title = "Maximum likelihood"
    formula = "c / total"
    idea = "This is relative frequency, with no smoothing, so an unseen n-gram has probability 0."
    uses_one_level = True
    missing_weight = 0.0
    gives_zeros = True
    arpa_obstacle = "it gives probability 0 after an unseen context, but ARPA models back off"


cdef class AddK(Method):
    """Add-k smoothing, which adds k to the count of every outcome after the full context."""

    name = "add-k"
    title = "Add-k"
    formula = "(c + k) / (total + k·σ)"
    idea = "The count of each of the σ possible outcomes is raised by k, so none is 0."
    symbol = "k"
    default = 1.0
    limit = float("inf")
    uses_one_level = True
    missing_weight = 1.0
    arpa_obstacle = "it treats all unseen n-grams alike, but ARPA models back off to a lower order"
    worked_formula = worked_formula_unseen = "({c} + {parameter}) / ({t} + {parameter} × {σ})"

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef double added = self.parameter * level.outcomes
        return Split(0, added, level.followers.total + added)


cdef class Interpolated(Method):
    """Linear (Jelinek-Mercer) interpolation, with the same weight λ at every level."""

    name = "interpolated"
    title = "Interpolation"
    formula = "λ·c / total + (1 − λ)·p"
    idea = "Each level gives weight λ to its relative frequency, and the rest to the level below."
    symbol = "λ"
    default = 0.5
    worked_formula = worked_formula_unseen = "{parameter} × {c} / {t} + (1 − {parameter}) × {p}"

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef double rest = 1 - self.parameter
        return Split(rest * level.count, rest * level.followers.total, level.followers.total)


cdef class WittenBell(Method):
    """Witten-Bell smoothing, which adds 1 to the total for each distinct follower."""

    name = "witten-bell"
    title = "Witten-Bell"
    formula = "(c + u·p) / (total + u)"
    idea = "The more distinct tokens (u) follow a context, the more weight the lower order gets."
    worked_formula = worked_formula_unseen = "({c} + {u} × {p}) / ({t} + {u})"

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef double distinct = follower_count(level.followers)
        return Split(0, distinct, level.followers.total + distinct)


cdef class Absolute(Method):
    """Absolute discounting, which subtracts the same D from every frequency above 0."""

    name = "absolute"
    title = "Absolute discounting"
    formula = "(c − D + D·u·p) / total"
    idea = "D is subtracted from each of the u nonzero counts, and the lower order gets that mass."
    symbol = "D"
    default = 0.75
    worked_formula = worked_formula_unseen = "({discounted_count} + {parameter} × {u} × {p}) / {t}"

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef double discounted_mass = self.parameter * follower_count(level.followers)
        return Split(self.parameter if level.count else 0, discounted_mass, level.followers.total)


cdef class FixedKneserNey(Absolute):
    """Kneser-Ney with a given discount: absolute discounting of continuation counts."""

    name = "kn"
    title = "Kneser-Ney"
    idea = "This is absolute discounting, but levels below the top use continuation counts."
    uses_continuation_counts = True


cdef class ModifiedKneserNey(Method):
    """The paper's method and the default: Kneser-Ney with three estimated discounts a level."""

    name = "mkn"
    title = "Modified Kneser-Ney"
    formula = "(c − D + γ·p) / total"
    idea = "Each level has three estimated discounts D, for counts of 1, 2, and 3 or more."
    uses_continuation_counts = True
    discounts_per_level = 3
    worked_formula = worked_formula_unseen = "({discounted_count} + {discounted_mass} × {p}) / {t}"

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        """Carry out lines 18 to 22 of Algorithm 3. D(0) is 0, so a count of 0 stays 0."""
        cdef const double* D = level.discounts
        cdef double N1 = as_double(level.followers.once)
        cdef double N2 = as_double(level.followers.twice)
        cdef double N3 = as_double(level.followers.more)
        return Split(
            discount=D[min(level.count, <u64>3)],
            discounted_mass=D[1] * N1 + D[2] * N2 + D[3] * N3,
            total=as_double(level.followers.total),
        )

    @property
    def label(self):
        return self.name.upper()


cdef class KneserNey(ModifiedKneserNey):
    """Kneser-Ney with one estimated discount a level, so that D(1) = D(2) = D(3+)."""

    name = "kn"
    title = "Kneser-Ney"
    idea = "Each level has one estimated discount D. Levels below the top use continuation counts."
    discounts_per_level = 1


cdef class TunedKneserNey(ModifiedKneserNey):
    """Modified Kneser-Ney with discounts that were fitted to held-out text.

    Each of `sets` is (level, whether it is the top level, the discounts for each class of context).
    The levels that are not listed keep their estimated discounts.
    """

    title = "Tuned Kneser-Ney"
    label = "MKN, tuned"
    idea = "The discounts D were fitted to held-out text, separately for each class of context."

    cdef readonly tuple sets

    def __init__(self, sets=()):
        self.sets = tuple(sets)

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef LevelCounts tuned = level[0]
        tuned.discounts += DISCOUNT_SLOTS * context_class(level.followers)
        return ModifiedKneserNey.split(self, &tuned)

    def discount_sets(self, table, order):
        tuned = {(min(level, table.depth), is_top) for level, is_top, _ in self.sets}
        estimated = table.sets_in_use(order, self.discounts_per_level)
        return [each for each in estimated if (each.level, each.is_top) not in tuned]

    def discount_array(self, table):
        by_class = np.repeat(super().discount_array(table), CONTEXT_CLASSES, axis=2)
        for level, is_top, discounts in self.sets:
            by_class[min(level, table.depth) - 1, 0 if is_top else 1, :, 1:] = discounts
        return by_class

    def __reduce__(self):
        return type(self), (self.sets,)


cdef class StupidBackoff(Method):
    """Stupid backoff: the relative frequency of the longest match, times α for each level above."""

    name = "stupid-backoff"
    title = "Stupid backoff"
    formula = "c / total if c > 0, else α·p"
    idea = "An unseen n-gram gets α times the lower order's score. The scores do not sum to 1."
    symbol = "α"
    default = 0.4
    backs_off = True
    arpa_obstacle = "it multiplies by α after an unseen context, which an ARPA file cannot list"
    worked_formula_unseen = "{parameter} × {p}"

    @property
    def missing_weight(self):
        return self.parameter

    cdef Split split(self, const LevelCounts* level) noexcept nogil:
        cdef double total = level.followers.total
        return Split(0, 0 if level.count else self.parameter * total, total)


cdef class LongestMatch(Method):
    """Relative frequency after the longest context that occurs, as in infini-gram."""

    name = "longest-match"
    title = "Longest match"
    formula = "c / total"
    idea = "This is relative frequency after the longest context that occurs, with no smoothing."
    uses_one_level = True
    gives_zeros = True
    arpa_obstacle = "it needs back-off weights of 0, which an ARPA file cannot express"


# The methods are in the order in which a course meets them. Where two share a name, as for `kn`,
# the name alone selects the first, and the name with a parameter selects the second.
METHODS = (
    MaximumLikelihood, AddK, Interpolated, WittenBell, Absolute, KneserNey, FixedKneserNey,
    ModifiedKneserNey, StupidBackoff, LongestMatch,
)
