"""Which clouds are glued, and what cannot be asked of them."""

from alphaquilt.errors import AlphaquiltError

METHODS = ("auto", "sequence", "gluing")
# From so many points, the jobs that join the zones of the spectral sequence would pass 16 GB.
GLUED_FROM = 2_000_000_000


def needs_gluing(
    method: str, dimensions: int, is_weighted: bool, is_boxed: bool, points: int = 0
) -> bool:
    facts = {"is in space": dimensions == 3, "has weights": is_weighted, "has a box": is_boxed}
    beyond = " and ".join(fact for fact, holds in facts.items() if holds)
    if beyond and method == "sequence":
        raise AlphaquiltError(
            f"method=sequence is for plain planar clouds, and this one {beyond}. Use method=auto."
        )
    return bool(beyond) or method == "gluing" or (method == "auto" and points >= GLUED_FROM)
