"""Read the tracks that a particle tracker or a spreadsheet has saved."""

import re

import numpy as np
import pandas as pd

from .cells import parse, to_numbers
from .clock import is_dated, times_from_dates
from .columns import AXES, Columns, Roles, candidates, check, choose, join_dates
from .files import Source, read_text, xml_table
from .layout import find_layout, split
from .messages import leave_out, refuse, warn
from .tables import arrange


def read_tracks(
    source: Source, columns: Columns | None = None, *, decimal: str | None = None
) -> pd.DataFrame:
    """Read tracks from a table, or from TrackMate's XML export of tracks.

    It knows the tables of trackpy, TrackMate, MOSAIC, Imaris, ImageJ's Manual
    Tracking, Tracker, DeepLabCut and saspt, others with similar headers, dated series
    and one bare column of numbers. It finds the encoding, the separator, the decimal
    mark and the header by itself. Letter case and the order of rows do not matter.

    Parameters
    ----------
    source : path or open file
        Text, gzipped text or ``.xlsx`` (with openpyxl), of at most 100 MB unpacked.
    columns : dict, optional
        Columns named by hand, under the keys ``"particle"``, ``"frame"``, ``"time"``,
        ``"x"``, ``"y"`` and ``"z"``; keys left out are still looked for. A value is a
        name, a position from 0, or None for "there is none". A particle can be a list.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only if the file leaves it in doubt.

    Returns
    -------
    pandas.DataFrame
        Columns ``particle`` (0 if there is no id, a tuple if it takes several columns),
        ``frame``, ``x`` and, if the tracks move along them, ``y`` and ``z``, sorted.
        A missed frame has no row, so pass the table on with its ``frame``. If the file
        has none, frames come from evenly spaced times or dates, or else from the order
        of the rows. Between working days, a weekend is no gap and a holiday is one.
        Lengths keep the file's unit. ``attrs`` has ``frame_interval``, ``time_unit``
        and ``length_unit`` where the file does.

    Raises
    ------
    ValueError
        With the cause and the remedy, if the file is ambiguous or unusable.

    Warns
    -----
    UserWarning
        If the result is in doubt, or rows are left out: those with no position, no
        track (an empty id, or −1) or a DeepLabCut likelihood below 0.6.

    Examples
    --------
    >>> from io import StringIO
    >>> import quadforms as qf
    >>> qf.read_tracks(StringIO("Track;Frame;X;Z;Y\\n7;2;1,5;0;4\\n7;0;0,25;0;3"))
       particle  frame     x    y
    0         7      0  0.25  3.0
    1         7      2  1.50  4.0
    """
    check(columns := {} if columns is None else columns)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    text = read_text(source)
    if re.match(r"(?i)\s*<(\?xml|!|Tracks|root|html)", text):
        table, mark = xml_table(text), "."
    else:
        separator, names, first, titles = find_layout(text, columns)
        found = candidates(names, columns)
        table, mark = parse(text, separator, names, first, found, decimal or "")
        table = _without_empty_rows(table, text, dict.fromkeys(columns, []) | found)
        table = _stacked(table, [split(line, separator) for line in titles], found)
    join_dates(table, roles := choose(table, columns))
    if columns.get("frame", 0) is None and "time" not in columns:
        table = _in_date_order(table, roles)
    for role, (*_, at) in sorted(roles.items()):
        cells = table.iloc[:, at]
        if cells.dtype.kind != "i" and (role in AXES or not is_dated(cells)):
            values = to_numbers(cells, mark, certain=decimal is not None)
            if role != "particle" and (role != "time" or "frame" not in roles):
                cause = f"not a finite number if decimal={mark!r}. Correct it."
                refuse(cells, np.isinf(values), cause)
            table.isetitem(at, _ids(cells, values) if role == "particle" else values)
    return _without_still_axes(arrange(table, roles, "particle" in columns))


def _without_empty_rows(table: pd.DataFrame, text: str, found: Roles) -> pd.DataFrame:
    """An empty row may be a missed frame, the end of a track, or nothing at all."""
    if not (empty := table.isna().all(axis=1)).any():
        return table
    clock = found.get("frame") or found.get("time")
    dated = any(is_dated(cells) for _, cells in table.items())
    if not (clock or dated or found.get("particle")):
        lines = text.split("\n")
        empty &= np.array([not lines[line - 1].strip(" ") for line in table.index])
    table = table[~empty].copy()
    breaks = np.diff(table.index) > 1
    if breaks.any() and not (clock or dated):
        warn("Skipped empty lines. With no frame column, write NaN for a missed frame.")
    elif clock and "particle" not in found and 0 < 2 * breaks.sum() < len(breaks):
        waits = pd.to_numeric(table.iloc[:, clock[0]], "coerce").diff().iloc[1:]
        if (abs(waits[breaks] / waits.median() - 1) > 0.5).any():
            table["particle"] = np.r_[0, breaks.cumsum()]
            warn("Split tracks at empty lines; columns={'particle': None} keeps one.")
    return table


def _in_date_order(table: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    """The rows were declared consecutive, so dates may turn them round but no more."""
    if "time" in roles and is_dated(dates := table.iloc[:, roles["time"][0]]):
        del roles["time"]
        try:
            return table.iloc[np.argsort(times_from_dates(dates)[0], kind="stable")]
        except ValueError as error:
            warn(f"Kept the order of the rows, since {error}")
    return table


def _stacked(table: pd.DataFrame, titles: list[list], found: Roles) -> pd.DataFrame:
    """Tracks that stand side by side, each named above its x, one below another."""
    xs, names = found.get("x", [0]), table.columns
    above = [[next(filter(None, t[x::-1]), "") for x in xs] for t in titles[-2:]]
    above = [row for row in above if len(set(row)) > 1]
    labels = [" ".join(parts) for parts in zip(*above, strict=True)]
    repeated = names[xs].nunique() == 1 and "particle" not in found
    if repeated and len(set(labels) - {""}) == len(xs):
        places = (np.flatnonzero(names == name) for name in names.unique())
        shares = [np.resize(at, len(xs)) for at in places if len(at) in (1, len(xs))]
        pieces = [table.iloc[:, at].dropna(how="all") for at in np.transpose(shares)]
        labelled = zip(pieces, labels, strict=True)
        table = pd.concat(piece.assign(particle=label) for piece, label in labelled)
    scores = [i for i, name in enumerate(table.columns) if name == "likelihood"]
    if "coords" in names and scores:  # DeepLabCut has one after each x and y
        own = next((i for i in scores if i > xs[0]), scores[0])
        unlikely = pd.to_numeric(table.iloc[:, own], "coerce") < 0.6
        table = leave_out(table, unlikely, "with a likelihood below 0.6").copy()
    return table


def _ids(cells: pd.Series, values: np.ndarray) -> np.ndarray | pd.Series:
    """Track ids as integers if they all are, even when written 1.0; else as text."""
    values = np.where(np.isnan(values), -1, values)
    text = (values != np.rint(values)) | (np.abs(values) >= 2**53)
    if not text.any():
        return values.astype(np.int64)
    if text.mean() < 0.5:
        odd = f"{cells[text].iloc[0]!r} on line {cells.index[text][0]}"
        warn(f"Took {odd} for a track of its own. Correct it if it is not.")
    return cells.astype("category").map(lambda c: str(c).strip()).mask(values == -1)


def _without_still_axes(table: pd.DataFrame) -> pd.DataFrame:
    """The table less a z or y that never moves, and less rows with no position."""
    ids, axes = np.asarray(table["particle"]), table.columns[2:]
    within = ids[1:] == ids[:-1]
    within |= not within.any()  # tracks of one point never move, yet have all axes
    moves = [(within & (abs(np.diff(table[a].ffill())) > 0)).any() for a in axes]
    table = table.drop(columns=axes[np.flatnonzero(moves).max(initial=0) + 1 :])
    missed = table.iloc[:, 2:].isna().any(axis=1)
    table = leave_out(table, missed, "with a missing coordinate")
    return table.reset_index(drop=True)
