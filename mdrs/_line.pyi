from typing_extensions import disjoint_base

from mdrs._checks import Checks

@disjoint_base
class LineDecoder:
    def __init__(self, checks: Checks) -> None: ...
