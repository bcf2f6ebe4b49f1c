"""The names of a group's own quantities, such as `beta[Salvador]`."""


def own_name(name: str, group: str) -> str:
    return f"{name}[{group}]"


def split_name(name: str) -> tuple[str, str]:
    """`beta[A]` gives `beta` and `A`. A plain name has no group."""
    plain, _, group = name.partition("[")
    return plain, group.removesuffix("]")


def plain_name(name: str) -> str:
    return split_name(name)[0]
