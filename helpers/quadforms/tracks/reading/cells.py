"""From text to a table indexed by line, and from its cells to numbers."""

import io
import re
from itertools import chain

import numpy as np
import pandas as pd

from ..._checks import Array
from .columns import AXES, Roles
from .layout import FILLER, MISSING, split
from .messages import warn

# Before 3.1, pandas must be asked to get the last bit of a number right.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:[%s '’\xa0\u202f]\d{3})+(?:[%s]\d*)?"
_GROUPED = {".": _THOUSANDS % (",", "."), ",": _THOUSANDS % (".", ",")}
_DOUBTFUL = r"[1-9]\d{0,2}[.,]\d{3}"


def parse(
    text: str, separator: str, names: list[str], first: int, found: Roles, mark: str
) -> tuple[pd.DataFrame, str]:
    """One row for each line of data, empty ones included, and the decimal mark."""
    body = text.split("\n", first)[-1].rstrip(" \n") + "\n"
    if "#" in body:  # blanked first, so that a quote in a comment cannot open a cell
        prose = f"|[^\n{separator}]*$" if len(names) > 1 else ""
        comment = re.compile(f"(?m)\n#(?:[ #].*|${prose})")
        if match := comment.search(body):
            line = first + body.count("\n", 0, match.end()) + 1
            body, count = comment.subn("\n", body)
            warn(f"Left out {count:,} comment line(s), the first on line {line}.")
    _check_widths(body, separator, len(names), first)
    spread = re.findall(f"(?m)^(.+)\n(?s:.{{{len(body) // 50_000 * 100}}})?", body)
    rows = [split(line, separator) + [""] * len(names) for line in spread]
    sample = dict(enumerate(zip(*rows, strict=False)))  # some hundred cells a column
    mark = mark or _decimal_mark(sample, found, separator)
    whole = re.compile(rf"(-?\d{{1,15}}([{mark}]0*)?)?").fullmatch
    ids = [i for i in found.get("particle", []) if not all(map(whole, sample[i]))]
    table = pd.read_csv(
        io.BytesIO(body.encode()),
        sep=r"\s+" if separator == " " else separator,
        names=range(len(names)),
        usecols=range(len(names)),
        index_col=False,
        dtype=dict.fromkeys(ids, object),  # as numbers, 1.1 and 1.10 would be one id
        decimal=mark,
        na_values=["."],
        skipinitialspace=" " in body,
        skip_blank_lines=False,
        low_memory=False,
        **({"float_precision": "round_trip"} if _ROUNDS else {}),
    ).astype(dict.fromkeys(ids, "category"))
    table.index, table.columns = pd.Index(table.index + first + 1, name="line"), names
    return table, mark


def _check_widths(body: str, separator: str, width: int, first: int) -> None:
    """pandas pads a short row and cuts a long one, which would misplace numbers."""
    if '"' in body:
        body = body.replace('""', "\xa0" if separator == " " else "")
        quoted = f'"(?<![^\n {separator}]")[^"]*"(?=[\n {separator}])'
        body = re.sub(quoted, "*", body)
        if stray := re.search(f'"(?<![^\n{separator}]")', body):
            line = first + body.count("\n", 0, stray.start()) + 1
            raise ValueError(f"line {line} has a stray quotation mark. Remove it.")
    content = body.encode()
    if separator != " ":  # most files have only full rows, which is quick to see
        full = f"{separator * (width - 1)}\n".encode()
        others = bytes({*range(256)} - {ord("\n"), ord(separator)})
        marks = content.translate(None, others)
        if marks == full * (len(marks) // width):
            return
    codes = np.frombuffer(b"\n" + content, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    cuts = np.flatnonzero(codes == ord(separator))
    if separator == " ":
        cuts = np.flatnonzero((codes[:-1] <= 32) & (codes[1:] > 32)) + 1
    widths = np.diff(np.searchsorted(cuts, ends)) + (separator != " ")
    trailing = (codes[ends[1:] - 1] == ord(separator)) & (separator != " ")
    for i in np.flatnonzero((widths != width) & (widths - trailing != width)):
        row = codes[ends[i] + 1 : ends[i + 1]].tobytes().decode()
        if row.strip(FILLER) and (widths[i] < width or split(row, separator)[width:]):
            raise ValueError(
                f"line {first + i + 1} has {widths[i]} cells where the table has "
                f"{width}: {row[:60]!r}. Mend or remove the line. With decimal commas, "
                "separate the columns by semicolons or tabs."
            )


def _decimal_mark(sample: dict[int, tuple], found: Roles, separator: str) -> str:
    """Point or comma. In '1,234' or '1.234' it could also be grouping thousands."""
    roles = ("frame" if "frame" in found else "time", *AXES)
    used = [i for r in roles for i in found.get(r, [])] if "x" in found else sample
    wanted = [cell.strip("-+−$€£ ") for i in used for cell in sample[i]]
    marks = {cell[-4]: cell for cell in wanted if re.fullmatch(_DOUBTFUL, cell)}

    def proofs(mark: str, cells: list[str]) -> int:
        number = rf"-?\d*[{mark}]\d+([eE].?\d+)?|(?=.*[.,]){_GROUPED[mark]}"
        return len(re.findall(f"(?m)^(?!-?{_DOUBTFUL}$)({number})$", "\n".join(cells)))

    point, comma = (proofs(mark, wanted) for mark in ".,")
    if not (point or comma):  # else cells of the rarer kind are reported by line
        point, comma = (proofs(mark, [*chain(*sample.values())]) for mark in ".,")
        comma += separator == ";" and "," in marks
        if ("." in marks and comma) or ("," in marks and (point or not comma)):
            raise ValueError(
                f"the mark in {marks.popitem()[1]!r} could be decimal or could group "
                "thousands. Pass decimal=',' or decimal='.' to name the decimal mark."
            )
    return "," if comma > point else "."


def to_numbers(cells: pd.Series, mark: str, certain: bool) -> Array:
    """Floats, with NaN for a missing value and infinity for any other text."""
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(float)
    codes, distinct = pd.factorize(cells)  # an empty cell gets -1, the last place
    text = pd.Series([*map(str, distinct), ""], dtype=object).str.replace("−", "-")
    text = text.str.replace("[$€£]", "", regex=True).str.strip()
    # A column of nothing but 1,234, or one that also has 1234, leaves a doubt.
    alike = text.str.fullmatch(f"(?:-?{_DOUBTFUL})?").all()
    if certain or not (alike or text.str.match(r"-?\d{4}").any()):
        digits = text.str.replace(rf"[^-\d{mark}]", "", regex=True)
        text = text.mask(text.str.fullmatch(_GROUPED[mark]), digits)
    valid = text.str.fullmatch(rf"[-+]?(?:\d+[{mark}]?|[{mark}]\d)\d*(?:[eE][-+]?\d+)?")
    values = np.where(text.str.lower().isin(MISSING), np.nan, np.inf)
    values[valid] = text[valid].str.replace(",", ".").to_numpy(object).astype(float)
    return values[codes]
