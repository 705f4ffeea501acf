"""A reconstruction of the modified bald eagle search."""

from gridproof.data.schema.base import Share
from gridproof.solvers.heuristics.algorithm import Rng
from gridproof.solvers.heuristics.algorithms.bes import Bes


class Mbes(Bes):
    """A reconstruction: Asgharzadeh-Bonab, Sepahvand and Rezaei do not define their MBES.

    They say that α changes in each iteration, but their Eq. 24, as transcribed, repeats Eq. 23, and Table 2's P_m and
    ρ are never explained. Here α falls in a straight line to the share ρ of its first value, and with probability
    P_m an iteration draws it evenly from the text's 1.5 to 2 instead. Results say nothing certain about their code.
    """

    p_m: Share = 0.4
    rho: Share = 0.05

    def selection_gain(self, progress: float, rng: Rng) -> float:
        if rng.random() < self.p_m:
            return rng.uniform(1.5, 2.0)
        return self.alpha * (1 - (1 - self.rho) * progress)
