"""What contenders differ in. A verdict on two that differ in several things cannot say which
of those made the difference."""

from typing import Any, TypeAlias

from ...algorithms.names import LOOPS, parse
from ...solver.checking import Contender
from ...solver.script import Script, defaults_of, label_of
from ..identity.fingerprint import fingerprint

# By thing, such as "loop": what to call its value, and a key that tells values of one name apart.
Traits: TypeAlias = dict[str, list[str]]

_MOST_LINES = 4
_WORDS = {"mate": "crossover", "mutate": "mutation", "select": "selection"}
_FIELDS = ("mutate", "select", "setup", "mutation_rate", "crossover_rate", "population", "archive")


def traits_of(contender: Contender, on_problems: bool) -> Traits:
    if isinstance(contender, Script):
        settings = defaults_of(contender) | contender.settings
        return {name: _trait(value) for name, value in settings.items()} | {
            "loop": _trait(contender.function)
        }
    name = parse(contender.name)
    if contender.mate is not None:
        crossover = _trait(contender.mate)
    elif on_problems and (contender.name in LOOPS or not contender.is_named):
        crossover = ["the problem's own", ""]
    else:
        mating = name.mating if name.crossover else "-".join(name[1:])
        crossover = [mating, mating]
    fields = {_WORDS.get(field, field): _trait(getattr(contender, field)) for field in _FIELDS}
    return {"loop": [name.loop, name.loop], "crossover": crossover, **fields}


def _trait(value: Any) -> list[str]:
    return ["the default" if value is None else label_of(value), fingerprint(value)]


def differences(
    contenders: dict[str, dict[str, Any]], best: str, tuned: dict[str, Any]
) -> list[str]:
    """A sentence for the rivals that differ from the `best` in more than one thing. Settings that
    were `tuned` differ on purpose."""
    rivals: dict[str, list[str]] = {}
    for name, entry in contenders.items():
        if "traits" in entry:  # earlier releases stored none
            purposely = {_WORDS.get(x, x) for each in (name, best) for x in tuned.get(each, ())}
            if text := _difference(entry, contenders[best], purposely):
                rivals.setdefault(text, []).append(name)
    lines = [
        f"{', '.join(names)} {'differ' if len(names) > 1 else 'differs'} from {best} in {text}."
        for text, names in rivals.items()
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"Others differ from {best} in more than one thing too."]
    return lines


def _difference(one: dict[str, Any], other: dict[str, Any], purposely: set[str]) -> str:
    ours, theirs = one["traits"], other["traits"]
    if (one.get("script") or other.get("script")) and ours["loop"] != theirs["loop"]:
        loops = f"{ours['loop'][0]} against {theirs['loop'][0]}"
        return f"the whole loop ({loops}), and so perhaps in more than one thing"
    labels = {
        thing: (ours.get(thing, ["none"])[0], theirs.get(thing, ["none"])[0])
        for thing in ours | theirs
        if ours.get(thing) != theirs.get(thing) and thing not in purposely
    }
    listed = [thing if a == b else f"{thing} ({a} against {b})" for thing, (a, b) in labels.items()]
    return f"more than one thing: {', '.join(listed)}" if len(listed) > 1 else ""
