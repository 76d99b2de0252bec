"""What contenders differ in. If two differ in several things, a verdict cannot say which of those
made the difference."""

from ..contenders import TRAIT_NAMES
from ..plan import ContenderEntry, Label

_MOST_LINES = 4


def differences(
    contenders: dict[str, ContenderEntry], best: str, tuned: dict[str, dict[str, Label]]
) -> list[str]:
    """A sentence for the rivals that differ from the `best` in more than one thing. Settings that
    were `tuned` differ on purpose, and do not count."""
    rivals: dict[str, list[str]] = {}
    for name, entry in contenders.items():
        on_purpose = {TRAIT_NAMES.get(x, x) for each in (name, best) for x in tuned.get(each, ())}
        if entry.traits and (text := _difference(entry, contenders[best], on_purpose)):
            rivals.setdefault(text, []).append(name)
    lines = [
        f"{', '.join(names)} {'differ' if len(names) > 1 else 'differs'} from {best} in {text}."
        for text, names in rivals.items()
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"Others differ from {best} in more than one thing too."]
    return lines


def _difference(one: ContenderEntry, other: ContenderEntry, on_purpose: set[str]) -> str:
    ours, theirs = one.traits, other.traits
    if (one.is_script or other.is_script) and ours["loop"] != theirs["loop"]:
        loops = f"{ours['loop'][0]} against {theirs['loop'][0]}"
        return f"the whole loop ({loops}), and so perhaps in more than one thing"
    labels = {
        thing: (ours.get(thing, ["none"])[0], theirs.get(thing, ["none"])[0])
        for thing in ours | theirs
        if ours.get(thing) != theirs.get(thing) and thing not in on_purpose
    }
    listed = [thing if a == b else f"{thing} ({a} against {b})" for thing, (a, b) in labels.items()]
    return f"more than one thing: {', '.join(listed)}" if len(listed) > 1 else ""
