"""The smoothing methods. Each is one class: its formula, its traits, and the words for them.

In the formulas, c counts the word after the context, t all words after it, and u the different
ones; σ is the number of outcomes, and p what the level below gave. To add a method, write its
class and name it in METHODS.
"""

import numpy as np

CLASSES = CONTEXT_CLASSES


cdef class Method:
    """One level's formula, which is applied from p = 1/σ up, while the context occurs."""

    name = title = idea = formula = ""
    symbol, default, limit = "", 0.0, 1.0  # of its parameter, which lies between 0 and the limit

    counts_left_contexts = False  # below the top level, and not occurrences
    discounts_a_set = 0  # how many it estimates for each level from the counts of counts
    uses_one_level = False  # the highest; what that frees goes straight to the uniform level
    # None if the levels end at the longest context that occurs. Otherwise they go on to the full
    # context, and this is the weight that each of those gives to the one below.
    missing_weight = None
    backs_off = False  # a word that a level has seen gets nothing from below
    gives_zeros = False
    arpa_obstacle = ""  # why an ARPA file cannot hold it

    # For a level's numbers to be filled in. x is the parameter, and `kept` is c less `taken`.
    worked = worked_unseen = "{c} / {t}"
    giving = "All followers count {t} together"
    passing = ""  # the subject of "goes down"

    def __init__(self, parameter=None):
        self.parameter = self.default if parameter is None else parameter

    cdef Split split(self, const Seen* seen) noexcept nogil:
        return Split(0, 0, seen.after.total)

    def discount_sets(self, table, order):
        """Those of the index's estimates that it uses."""
        return table.sets_in_use(order, self.discounts_a_set) if self.discounts_a_set else []

    def discount_array(self, table):
        """[level − 1, top or lower, class of context, min(count, 3)]."""
        if self.discounts_a_set:
            return table.as_array(self.discounts_a_set)[:, :, None]
        return np.zeros((table.depth, 2, 1, 4))

    @property
    def label(self):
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
    name, title, formula = "mle", "Counting", "c / t"
    idea = "Divides counts, and no more. Whatever never followed the full context gets 0."
    uses_one_level, missing_weight, gives_zeros = True, 0.0, True
    arpa_obstacle = "it gives 0 after a context that never occurs, where an ARPA file backs off"


cdef class AddK(Method):
    name, title, formula = "add-k", "Add-k", "(c + k) / (t + k·σ)"
    idea = "Pretends that everything followed the full context k more times than it did."
    symbol, default, limit = "k", 1.0, float("inf")
    uses_one_level, missing_weight = True, 1.0
    arpa_obstacle = "it treats all unseen words alike, where an ARPA file asks a shorter context"
    worked = worked_unseen = "({c} + {x}) / ({t} + {x} × {σ})"
    giving = "All followers count {t}, and {x} more for each of {σ} outcomes makes {total}"
    passing = "What was added"

    cdef Split split(self, const Seen* seen) noexcept nogil:
        cdef double added = self.parameter * seen.outcomes
        return Split(0, added, seen.after.total + added)


cdef class Interpolated(Method):
    name, title, formula = "interpolated", "Interpolation", "λ·c / t + (1 − λ)·p"
    idea = "Each context keeps the same share λ for its followers, and a shorter one gets the rest."
    symbol, default = "λ", 0.5
    worked = worked_unseen = "{x} × {c} / {t} + (1 − {x}) × {p}"
    giving = "The model keeps {x} of every count. All followers count {t} together"
    passing = "The rest"

    cdef Split split(self, const Seen* seen) noexcept nogil:
        cdef double rest = 1 - self.parameter
        return Split(rest * seen.count, rest * seen.after.total, seen.after.total)


cdef class WittenBell(Method):
    name, title, formula = "witten-bell", "Witten-Bell", "(c + u·p) / (t + u)"
    idea = "The more different followers a context has, the more it leaves to a shorter one."
    worked = worked_unseen = "({c} + {u} × {p}) / ({t} + {u})"
    giving = "All followers count {t}, and one more for each different one makes {total}"
    passing = "What was added"

    cdef Split split(self, const Seen* seen) noexcept nogil:
        cdef double followers = follower_count(seen.after)
        return Split(0, followers, seen.after.total + followers)


cdef class Absolute(Method):
    name, title, formula = "absolute", "Absolute discounting", "(c − D + D·u·p) / t"
    idea = "Takes D off every count, and lets a shorter context share that out."
    symbol, default = "D", 0.75
    worked = worked_unseen = "({kept} + {x} × {u} × {p}) / {t}"
    giving = "The model takes {taken} off that {c}. All followers count {t} together"
    passing = "What is taken off them all"

    cdef Split split(self, const Seen* seen) noexcept nogil:
        cdef double freed = self.parameter * follower_count(seen.after)
        return Split(self.parameter if seen.count else 0, freed, seen.after.total)


cdef class FixedKneserNey(Absolute):
    name, title = "kn", "Kneser-Ney"
    idea = "Takes D off every count. Below the top level it counts the different words before."
    counts_left_contexts = True


cdef class ModifiedKneserNey(Method):
    name, title, formula = "mkn", "Modified Kneser-Ney", "(c − D + γ × p) / d"
    idea = "Kneser-Ney with three estimated discounts: for a count of 1, of 2, and of 3 or more."
    counts_left_contexts, discounts_a_set = True, 3
    worked = worked_unseen = "({kept} + {freed} × {p}) / {t}"
    giving, passing = Absolute.giving, Absolute.passing

    cdef Split split(self, const Seen* seen) noexcept nogil:
        return split_by_discounts(seen)

    @property
    def label(self):
        return self.name.upper()


cdef class KneserNey(ModifiedKneserNey):
    name, title = "kn", "Kneser-Ney"
    idea = "Takes one estimated discount off. Below the top it counts the different words before."
    discounts_a_set = 1


cdef class TunedKneserNey(ModifiedKneserNey):
    """`sets` has (level, is top, its discounts for each class of context). Others are estimated."""

    title, label = "Tuned Kneser-Ney", "MKN, tuned"
    idea = "Kneser-Ney with discounts that were fitted to held-out text, by class of context."

    cdef readonly tuple sets

    def __init__(self, sets=()):
        self.sets = tuple(sets)

    cdef Split split(self, const Seen* seen) noexcept nogil:
        cdef const double* discounts = seen.discounts + 4 * context_class(seen.after)
        cdef Seen by_class = Seen(seen.count, seen.after, discounts, seen.outcomes)
        return split_by_discounts(&by_class)

    def discount_sets(self, table, order):
        tuned = {(min(level, table.depth), is_top) for level, is_top, _ in self.sets}
        estimated = table.sets_in_use(order, self.discounts_a_set)
        return [each for each in estimated if (each.level, each.is_top) not in tuned]

    def discount_array(self, table):
        found = np.repeat(super().discount_array(table), CONTEXT_CLASSES, axis=2)
        for level, is_top, discounts in self.sets:
            found[min(level, table.depth) - 1, 0 if is_top else 1, :, 1:] = discounts
        return found

    def __reduce__(self):
        return type(self), (self.sets,)


cdef class StupidBackoff(Method):
    name, title, formula = "stupid-backoff", "Stupid backoff", "c / t if c > 0, else α·p"
    idea = "Uses the longest context that has seen the word, times α for each that has not."
    symbol, default = "α", 0.4
    backs_off = True
    arpa_obstacle = "it charges α for a context that never occurs, which an ARPA file cannot list"
    worked_unseen = "{x} × {p}"
    passing = "For the words that it has not seen, {x} of what came here"

    @property
    def missing_weight(self):
        return self.parameter

    cdef Split split(self, const Seen* seen) noexcept nogil:
        return Split(0, 0 if seen.count else self.parameter * seen.after.total, seen.after.total)


cdef class LongestMatch(Method):
    name, title, formula = "longest-match", "Longest match", "c / t"
    idea = "Divides the counts of the longest context that occurs. What never followed it gets 0."
    uses_one_level = gives_zeros = True
    arpa_obstacle = "it gives 0 to unseen words, and an ARPA file has no back-off weight of 0"


# In the order in which a course meets them. Of two with one name, the first needs no parameter.
METHODS = (
    MaximumLikelihood, AddK, Interpolated, WittenBell, Absolute, KneserNey, FixedKneserNey,
    ModifiedKneserNey, StupidBackoff, LongestMatch,
)
