"""Prints the requirements of one extra of the installed mdrs, for pip to install without a rebuild."""

import re
import sys
from importlib.metadata import requires


def of_extra(extra: str) -> list[str]:
    found = []
    for requirement in requires("mdrs-codec") or []:
        plain, count = re.subn(rf"(; | and )extra == [\"']{extra}[\"']$", "", requirement)
        own = re.fullmatch(r"mdrs-codec\[(.*)\]", plain)
        if count and own:
            found += [line for other in own[1].split(",") for line in of_extra(other.strip())]
        elif count:
            found.append(plain)
    return found


if __name__ == "__main__":
    print(*of_extra(sys.argv[1]), sep="\n")
