"""Which column of a table holds the track, the frame and each coordinate."""

import re
from collections.abc import Mapping
from numbers import Integral

import pandas as pd

from .clock import is_dated

Columns = Mapping[str, str | int | list[str | int] | None]
Roles = dict[str, list[int]]  # the positions of the columns that play each role

AXES = ("x", "y", "z")
UNIT = "(px|pixels?|[nuµμmc]?m|microns?|[muµμ]?s|sec|seconds?|min|frames?)"
_NUMBER = "(id|n|no|nr|num|number|index|idx)?"
_PLACE = "(pos|position|coord|coordinate|centroid|center|centre|location)?"
# Names in lower case, less units and punctuation. A later pattern is a last resort.
_PATTERNS = {
    "particle": [f"(particle|track|trajectory|traj){_NUMBER}|tid"],
    "frame": [f"frames?{_NUMBER}", f"slice{_NUMBER}|time(point|index)|coords"],
    "time": ["t|time|times|timestamp|positiont", "date", "year"],
    **{axis: [f"{_PLACE}{axis}{_PLACE}"] for axis in AXES},
}
_NO_POSITION = "^[dvafsuδ]?x$|^vel|speed|acc|delta|disp|step|sig|std|err|unc|size|width"
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def check(columns: Columns) -> None:
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dict such as {{'x': 'Close'}}: {columns!r}")
    for role, value in columns.items():
        if role not in _PATTERNS:
            raise ValueError(f"columns' keys must be among {[*_PATTERNS]}: {role!r}")
        for name in _listed(value) if role == "particle" else [value]:
            if type(name) is bool or not isinstance(name, str | Integral | None):
                raise TypeError(f"columns[{role!r}] must be a name, a position or None")


def candidates(names: list[str], columns: Columns) -> Roles:
    """For each role that some column could play, the positions of those columns."""
    found = {role: _named(names, value) for role, value in columns.items()}
    keys = {i: key(names[i]) for i in spare(names, found)}

    def twins(x: str, axis: str) -> list[int]:
        """The columns named like x, but for the letter of the axis."""
        swaps = [x[:at] + axis + x[at + 1 :] for at, c in enumerate(x) if c == "x"]
        return [i for i in keys if keys[i] in swaps]

    for role, patterns in _PATTERNS.items():
        if role in columns or (role == "frame" and columns.get("time") is not None):
            continue
        patterns = patterns[:1] if "frame" in columns else patterns  # no date is needed
        options = [[i for i in keys if re.fullmatch(p, keys[i])] for p in patterns]
        if role == "x":  # with a prefix or a suffix, as in head_x and head_y
            paired = [i for i in keys if twins(keys[i], "y")]
            options.append([i for i in paired if not re.search(_NO_POSITION, keys[i])])
        elif role in AXES and found["x"]:
            options.append(twins(key(names[found["x"][0]]), role))
        found[role] = next(filter(None, options), [])
    return {role: positions for role, positions in found.items() if positions}


def choose(table: pd.DataFrame, columns: Columns) -> Roles:
    """One column for each role, or an error; only the particle may take several."""
    names = list(table.columns)
    found = candidates(names, columns)
    shown = ", ".join(repr(name or i) for i, name in enumerate(names[:30]))
    for role, value in columns.items():
        if value is not None and len(found.get(role, [])) < len(_listed(value)):
            raise ValueError(f"{role} is {value!r}, but the file's columns are {shown}")
    others = {i: table.iloc[:, i] for i in spare(names, found)}
    dates = [i for i in others if is_dated(others[i])]
    dates = [i for i in dates if "frame" not in columns or others[i].is_unique]
    if dates and not found.keys() & {"frame", "time"} and "time" not in columns:
        found["time"] = dates
    clocked = bool({*found, *columns} & {"frame", "time"})
    tops = {i: others[i].dropna().iloc[:5] for i in others if i not in dates}
    values = [i for i in tops if any(re.match(r"\W*\d", str(c)) for c in tops[i])]
    if len(values) == 1 and (clocked or not found) and not {*found, *columns} & {*AXES}:
        found["x"] = [i for i in values if not re.search(_NO_POSITION, key(names[i]))]
    if not found.get("x") or ("z" in found and "y" not in found):
        axis = "y" if "z" in found and "x" in found else "x"
        raise ValueError(f"found no {axis} column among {shown}. {_ask(axis)}")
    if not clocked and any(len(tops.get(i, ())) for i in spare(names, found)):
        raise ValueError(
            f"found no frame or time column among {shown}. {_ask('frame')} If the "
            "rows are consecutive, keep only x, y and z, or give {'frame': None}."
        )
    for role, (first, *rest) in found.items():
        if len(_listed(columns.get(role))) == 1:
            found[role] = [first]
            alike = all(table.iloc[:, i].equals(table.iloc[:, first]) for i in rest)
            if not alike and not (role == "time" and "frame" in found):
                raise ValueError(
                    f"there are two columns named {names[first]!r} and "
                    f"{names[rest[0]]!r}, and either could be {role}. Keep one, or "
                    f"give read_tracks columns={{{role!r}: {first}}}."
                )
    if len(set(used := sum(found.values(), []))) < len(used):
        raise ValueError(f"columns names one column twice: {dict(columns)}")
    return found


def join_dates(table: pd.DataFrame, roles: Roles) -> None:
    """If the clock is a time of day, put in front of it the date of another column."""
    if "frame" in roles or "time" not in roles or table.empty:
        return
    times = table.iloc[:, roles["time"][0]]
    if not re.match(r"\d\d?:\d\d", str(times.iloc[0])):
        return
    dates = [i for i in spare([*table], roles) if is_dated(table.iloc[:, i])]
    if len(dates) == 1:
        days = table.iloc[:, dates[0]].astype(str).str.removesuffix(" 00:00:00")
        instants = days + " " + times.astype(str)
        for at in (roles["time"][0], dates[0]):  # alone, a date would pass for an id
            table.isetitem(at, instants)


def spare(names: list[str], roles: Roles) -> list[int]:
    return sorted(set(range(len(names))).difference(*roles.values()))


def key(name: str) -> str:
    name = re.sub(f"[_ /]{UNIT}$", "", _BRACKETS.sub("", name).strip().lower())
    # Keep Δx, x² and x' apart from x; drop the ° of 'n°' however it was decoded.
    return re.sub(r"[\s_.#:=?-]|(?<=n)[^\x00-\x7f]+$", "", name)


def unit(name: str) -> str:
    """The unit in a name such as 'x (µm)', 'x_px' or 'µm', as written; else ''."""
    match = _BRACKETS.search(name) or re.search(f"(?i)(?:^|[_ /]){UNIT}$", name)
    return match[1].strip() if match else ""


def _ask(role: str) -> str:
    example = f"columns={{{role!r}: ...}}"
    return f"With no column {role!r}, rename one, or give read_tracks {example}."


def _listed(value: object) -> list:
    return value if isinstance(value, list) else [value]


def _named(names: list[str], value: object) -> list[int]:
    """Columns by position, by name, or else by name in any letter case."""
    wanted = _listed(value)
    folded = [name.strip().casefold() for name in wanted if isinstance(name, str)]
    exact = [i for i, name in enumerate(names) if name in wanted or i in wanted]
    return exact or [i for i, name in enumerate(names) if name.casefold() in folded]
