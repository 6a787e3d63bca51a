"""Containers, wide tables, dates and units, and the formats that are not ours."""

import contextlib
import gzip
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quadforms as qf
from quadforms.tracks.reading import files

pytestmark = pytest.mark.filterwarnings("error")

INPUTS = Path(__file__).parent / "inputs"


def read(text, *args, **kwargs):
    return qf.read_tracks(io.StringIO(text), *args, **kwargs)


def six_digits(value):
    return float(f"{value:.6g}")


@pytest.mark.parametrize(
    "name, n_points, n_frames, msd, has_empty_rows",
    [
        ("gaps.csv", 30, 40, 1.45848, False),
        ("time_first.csv", 30, 30, 1.70310, False),
        ("rates_with_holiday.csv", 19, 20, 0.0848268, True),
        ("empty_cells.csv", 24, 30, 2.23463, True),
        ("table.csv.gz", 12, 12, 1.95626, False),
    ],
)
def test_sample_files(name, n_points, n_frames, msd, has_empty_rows):
    counted = f"Left out {n_frames - n_points} of {n_frames} rows"
    with pytest.warns(match=counted) if has_empty_rows else contextlib.nullcontext():
        tracks = qf.read_tracks(INPUTS / name)
    assert (len(tracks), tracks.frame.max() + 1) == (n_points, n_frames)
    assert six_digits(qf.msd(tracks, 1)) == msd


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, sheet in sheets.items():
            sheet.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return io.BytesIO(content.getvalue())


@pytest.mark.parametrize("name", ["table.csv.gz", "prices_newest_first.csv"])
def test_a_workbook_reads_like_its_text(name):
    table, expected = pd.read_csv(INPUTS / name), qf.read_tracks(INPUTS / name)
    if "Date" in table:
        table["Date"] = pd.to_datetime(table["Date"])
    pd.testing.assert_frame_equal(qf.read_tracks(workbook(data=table)), expected)
    with pytest.warns(UserWarning, match="largest sheet, 'data'"):
        tracks = qf.read_tracks(workbook(notes=table[:1], data=table))
    pd.testing.assert_frame_equal(tracks, expected)


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 20_000)
    table = pd.DataFrame({"x": np.zeros(6000)})
    for file in io.BytesIO(gzip.compress(b"1.5\n" * 6000)), workbook(data=table[:900]):
        assert len(file.getvalue()) < 20_000
        with pytest.raises(ValueError, match="past the limit"):
            qf.read_tracks(file)


def test_damaged_containers():
    packed = gzip.compress(b"1.5\n" * 100)
    book = workbook(data=pd.DataFrame({"x": [1.0]})).getvalue()
    for content in packed[:-12], packed[:10] + bytes(range(7, 40)), book[:-50]:
        with pytest.raises(ValueError, match="damaged"):
            qf.read_tracks(io.BytesIO(content))


def test_several_masses_of_tracker():
    tracks = qf.read_tracks(INPUTS / "tracker_two_masses.txt")
    found = {
        p: (len(t), six_digits(qf.msd(t, 1))) for p, t in tracks.groupby("particle")
    }
    assert found == {"bead 1": (12, 2.26653), "bead 2": (12, 1.53703)}
    assert tracks.attrs == {"frame_interval": 0.04}


def test_masses_with_their_own_times_and_ends():
    text = "A;;;B\nt;x;y;t;x;y\n0;1;2;1;5;6\n1;3;4;2;7;8\n2;4;5;;;"
    tracks = read(text).set_index("particle")
    assert tracks.loc["A"].to_numpy().tolist() == [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
    assert tracks.loc["B"].to_numpy().tolist() == [[1, 5, 6], [2, 7, 8]]


def test_deeplabcut():
    with pytest.warns(UserWarning, match="4 of 60 rows with a likelihood below 0.6"):
        tracks = qf.read_tracks(INPUTS / "deeplabcut.csv")
    assert six_digits(qf.msd(tracks, 1)) == 1.79014


@pytest.mark.parametrize(
    "titles, labels",
    [
        ("bodyparts,ear,ear,ear,tail,tail,tail", ["ear", "tail"]),
        ("individuals,a,a,a,b,b,b\nbodyparts,ear,ear,ear,ear,ear,ear", ["a", "b"]),
    ],
)
def test_each_body_part_is_a_track(titles, labels):
    text = f"scorer{',net' * 6}\n{titles}\ncoords{',x,y,likelihood' * 2}\n"
    with pytest.warns(UserWarning, match="1 of 4 rows with a likelihood.*line [56]"):
        tracks = read(text + "0,1,2,1,5,6,1\n1,3,4,0.9,7,8,0.01\n")
    first, second = labels
    expected = [[first, 0, 1, 2], [first, 1, 3, 4], [second, 0, 5, 6]]
    assert tracks.to_numpy().tolist() == expected
    with pytest.warns(UserWarning, match="1 of 2 rows with a likelihood"):
        chosen = read(text + "0,1,2,0,5,6,1\n1,3,4,1,7,8,0\n", {"x": 4, "y": 5})
    assert chosen.x.tolist() == [5]


def test_an_empty_line_parts_tracks_only_where_the_times_break():
    path = INPUTS / "blank_line_between_tracks.csv"
    with pytest.warns(UserWarning, match="Split tracks at empty lines"):
        assert qf.read_tracks(path).groupby("particle").size().tolist() == [20, 20]
        assert read("t x\n0 1\n1 2\n2 3\n\n\n0 7\n1 8").particle.tolist() == [
            0,
            0,
            0,
            1,
            1,
        ]
    assert qf.read_tracks(path, {"particle": None}).particle.nunique() == 1
    assert read("t,x\n0,1\n1,2\n\n2,7\n3,8\n4,9").particle.nunique() == 1


def test_an_id_in_two_columns():
    text = "dish,track,frame,x\na,1,0,1\na,1,1,2\nb,1,0,5\nb,1,1,7"
    with pytest.raises(ValueError, match=r"columns={'particle': \['dish', 'track'\]}"):
        read(text)
    for tracks in (
        read(text, {"particle": ["dish", "track"]}),
        read(text.replace("dish", "File name")),
    ):
        assert tracks.particle.tolist() == [("a", 1), ("a", 1), ("b", 1), ("b", 1)]
        assert qf.msd(tracks, 1) == 2.5


@pytest.mark.parametrize(
    "x, y",
    [
        ("head_x", "head_y"),
        ("XM", "YM"),
        ("X1", "Y1"),
        ("Box.x.raw", "Box.y.raw"),
        ("x_corrected (um)", "y_corrected (um)"),
    ],
)
def test_positions_with_a_prefix_or_a_suffix(x, y):
    tracks = read(f"frame,dx,dy,{y},{x},sigma_x,sigma_y\n0,0,0,2,1,0,0\n1,0,0,4,3,0,0")
    assert tracks[["x", "y"]].to_numpy().tolist() == [[1, 2], [3, 4]]


def test_of_several_pairs_one_must_be_named():
    text = "frame,ear_x,ear_y,tail_x,tail_y\n0,1,2,5,6\n1,3,4,7,8"
    with pytest.raises(ValueError, match="'ear_x' and 'tail_x'.*either could be x"):
        read(text)
    assert read(text, {"x": "tail_x"}).y.tolist() == [6, 8]


@pytest.mark.parametrize(
    "text",
    [
        'frame,x\n999,988.25\n"1,000","1,044.5"\n"1,001","-1,234,567"',
        "frame;x\n999;988,25\n1.000;1.044,5\n1.001;-1.234.567",
        "frame;x\n999;988,25\n1 000;1 044,5\n1\xa0001;-1\u202f234\u202f567",
        "frame;x\n999;988.25\n1'000;1'044.5\n1’001;-1'234'567",
        'frame,Close\n999,$988.25\n1000,"$1,044.50"\n1001,"-$1,234,567.00"',
    ],
)
def test_thousands_that_leave_no_doubt(text):
    expected = [[0, 999, 988.25], [0, 1000, 1044.5], [0, 1001, -1234567]]
    assert read(text).to_numpy().tolist() == expected


def test_a_column_that_may_have_its_own_decimal_mark_is_refused():
    with pytest.raises(ValueError, match="line 2: column 'y' holds '1,044'"):
        read("frame;x;y\n0;0.5;1,044\n1;0.25;2,125")


def dated(dates, spelling="%Y-%m-%d", separator=",", header="Date,Close"):
    table = pd.DataFrame({"d": dates.strftime(spelling), "v": np.arange(len(dates))})
    rows = table.to_csv(sep=separator, header=False, index=False)
    return f"{header.replace(',', separator)}\n{rows}"


@pytest.mark.parametrize("header", ["Date,Close", "Datum,Index", ",x", "time,y0", ""])
@pytest.mark.parametrize(
    "spelling, separator",
    [
        ("%Y-%m-%d", ","),
        ("%Y/%m/%d", "\t"),
        ("%Y-%m-%d 16:00:00", ","),
        ("%Y-%m-%d 00:00:00+09:00", ","),
        ("%m/%d/%Y", ","),
        ("%m/%d/%y", " "),
        ("%d/%m/%Y", ","),
        ("%d.%m.%Y", ";"),
        ("%d.%m.%y", ";"),
        ("%d-%m-%Y", ","),
        ("%d-%b-%y", ","),
        ("%b %d, %Y", ","),
        ("%d %B %Y", ";"),
    ],
)
def test_dates_in_every_spelling_newest_first(spelling, separator, header):
    frames = np.delete(np.arange(45), 24)  # Good Friday
    dates = pd.bdate_range("2021-03-01", periods=45)[frames][::-1]
    if separator == " " and header == ",x":
        header = "day,x"
    tracks = read(dated(dates, spelling, separator, header))
    assert tracks.frame.tolist() == frames.tolist()
    assert tracks.x.tolist() == list(range(43, -1, -1))
    assert tracks.attrs == {"frame_interval": 1, "time_unit": "working day"}


@pytest.mark.parametrize(
    "frequency, spelling, interval, unit",
    [
        ("D", "%Y-%m-%d", 1, "day"),
        ("B", "%Y%m%d", 1, "working day"),
        ("30D", "%Y-%m-%d", 30, "day"),
        ("W-FRI", "%Y-%m-%d", 1, "week"),
        ("BME", "%Y-%m-%d", 1, "month"),
        ("MS", "%Y-%m", 1, "month"),
        ("MS", "%b %Y", 1, "month"),
        ("QE", "%m/%d/%Y", 3, "month"),
        ("YS", "%Y-%m-%d", 12, "month"),
        ("5min", "%Y-%m-%dT%H:%M:%SZ", 300, "s"),
        ("5min", "%m/%d/%Y %I:%M %p", 300, "s"),
    ],
)
def test_the_calendar_sets_the_frames(frequency, spelling, interval, unit):
    frames = np.delete(np.arange(30), [4, 11, 12])
    dates = pd.date_range("2021-03-01 11:00", periods=30, freq=frequency)[frames]
    tracks = read(dated(dates, spelling))
    assert tracks.frame.tolist() == frames.tolist()
    assert tracks.attrs == {"frame_interval": interval, "time_unit": unit}


@pytest.mark.parametrize(
    "text, columns",
    [
        ("Date,Close\n44263,2\n44260,1", None),
        ("Day,Note,Close\n2021-03-08,up,2\n2021-03-05,,1", None),
        ("Price,Close\nTicker,Z\nDate,\n2021-03-05,1\n2021-03-08,2", {"x": "Close"}),
        ("date,x\n2021-03-05,1\n2021-03-05,2", {"frame": None}),
        ('"frame","x",""\n"0","1",""\n"1","2",""', None),
        ('frame,x,note\n0,1,5" dish\n1,2,say "a', None),
        ('frame,x,note\n0,1,"""a"", b"\n1,2,"c,""d"""', None),
        ('"note" "frame" "x"\n"" 0 1\n"a b" 1 2', None),
        ("frame,t,x\n0,early,1\n1,late,2", None),
    ],
)
def test_other_columns_do_not_get_in_the_way(text, columns):
    assert read(text, columns).to_numpy().tolist() == [[0, 0, 1], [0, 1, 2]]


@pytest.mark.parametrize("columns", [None, {"x": "Close", "frame": None}])
def test_prices_newest_first(columns):
    tracks = qf.read_tracks(INPUTS / "prices_newest_first.csv", columns)
    assert tracks.frame.tolist() == list(range(20))
    assert tracks.x.diff().mean() == pytest.approx(0.96263, abs=5e-6)


@pytest.mark.parametrize(
    "text, message",
    [
        ("Date,Close\n01/02/2021,1\n01/03/2021,2", "line 2.*day or the month"),
        ("Date,Close\n13/02/2021,1\n02/14/2021,2", "line 3.*other dates"),
        ("Date,Close\n2021-02-28,1\n2021-02-30,2", "line 3.*not a date"),
        ("Date,Close\n2021-02-28,1\n2021-13-03,2", "line 3.*not a date"),
        ("Date,Close\n2021-02-28,1\n,2\n2021-03-02,3", "line 3.*not a date"),
        ("Date,v\n2021-03-01 9:00,?\n2021-03-01 10:00,2\n2021-03-01 11:00,3", "line 2"),
        ("Date,Open,Close\n2021-03-01,1,2", "among 'Date', 'Open', 'Close'.*{'x': "),
        ("Date,Close\n2021-03-01,1\n2021-03-01,2", "repeated"),
    ],
)
def test_doubtful_dates_get_a_message(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text, attrs",
    [
        ("frame,x\n0,1\n1,2", []),
        ("frame,t,x\n0,0,1\n2,0.01,2", [0.005]),
        ("frame,t,x\n0,0,1\n2,0,2", []),
        ("t [ms],x (µm),y_um\n0,1,1\n20,2,2", [20, "ms", "µm"]),
        ("FRAME,T,X\nFrame,T,X\n,(sec),(micron)\n0,0,1\n1,2,2", [2, "sec", "micron"]),
        ("time\tx\nmin\tmm\n0\t1\n5\t2", [5, "min", "mm"]),
    ],
)
def test_what_a_file_states_reaches_attrs(text, attrs):
    names = ["frame_interval", "time_unit", "length_unit"]
    assert read(text).attrs == dict(zip(names, attrs, strict=False))


def test_frames_and_seconds():
    tracks = qf.read_tracks(INPUTS / "frames_and_seconds.csv")
    assert tracks.attrs == {"frame_interval": 0.005}


@pytest.mark.parametrize(
    "name, message",
    [("mtrackj.mdf", "MTrackJ.*Measure"), ("icy.xml", "Icy.*Track Manager")],
)
def test_another_tracker_is_named_with_its_export(name, message):
    with pytest.raises(ValueError, match=message):
        qf.read_tracks(INPUTS / name)


def test_other_formats_are_named():
    array, archive = io.BytesIO(), io.BytesIO()
    np.save(array, np.zeros(5))
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("tracks.csv", "1\n2\n")
    for content, message in [
        (array.getvalue(), "np.load"),
        (archive.getvalue(), "zipped"),
        (b'[{"x": 1.5}]', "JSON"),
        (b"1.5\n" * 2000 + b"1\x002\n", "binary"),
    ]:
        with pytest.raises(ValueError, match=message):
            qf.read_tracks(io.BytesIO(content))


def test_the_line_offered_for_one_track_a_row_works():
    path = INPUTS / "one_track_a_row.txt"
    with pytest.raises(ValueError, match="one track in each row") as error:
        qf.read_tracks(path)
    line = re.search(r"\[np.*?\]", str(error.value))[0]
    with open(path) as file:
        rows = eval(line, {"np": np, "path": path, "open": lambda _: file})
    assert [len(row) for row in rows] == [13, 16, 12, 15]


@pytest.mark.parametrize("kind", ["text", "table", "workbook"])
@pytest.mark.parametrize(
    "day, hour",
    [("%Y-%m-%d", "%H:%M:%S"), ("%d.%m.%Y", "%H:%M"), ("%m/%d/%Y", "%I:%M %p")],
)
def test_the_date_and_the_time_of_day_in_two_columns(day, hour, kind):
    frames = np.delete(np.arange(30), 7)
    instants = pd.date_range("2021-03-25 23:00", periods=30, freq="5min")[frames]
    columns = {"Date": instants.strftime(day), "Time": instants.strftime(hour)}
    table = pd.DataFrame(columns | {"Close": frames**2})[::-1]
    if kind == "text":
        tracks = read(table.to_csv(index=False))
        assert tracks.frame.tolist() == frames.tolist()
        assert tracks.attrs == {"frame_interval": 300, "time_unit": "s"}
    elif kind == "workbook":
        table["Date"], table["Time"] = instants.date[::-1], instants.time[::-1]
        table.to_excel(book := io.BytesIO(), index=False)
        tracks = qf.read_tracks(io.BytesIO(book.getvalue()))
    else:
        tracks = table.copy()
    steps = np.diff(frames**2)[np.diff(frames) == 1]
    assert qf.msd(tracks, 1) == pytest.approx(np.mean(steps**2))
    assert kind != "table" or tracks.equals(table), "the reader's own table changed"


@pytest.mark.parametrize("row", ["2021-03-26,,3", ",09:02,3", "2021-03-26,late,3"])
def test_half_of_a_date_and_time_is_refused(row):
    with pytest.raises(ValueError, match="line 4.*not a date"):
        read(f"Date,Time,Close\n2021-03-26,09:00,1\n2021-03-26,09:01,2\n{row}")


def test_rows_declared_consecutive_stay_so_whatever_their_dates():
    columns = {"x": "Close", "frame": None}
    uneven = "Date,Close\n2021-03-09 10:07,3\n2021-03-01 09:00,2\n2021-03-01 08:13,1"
    assert read(uneven, columns)[["frame", "x"]].values.tolist() == [
        [0, 1],
        [1, 2],
        [2, 3],
    ]
    with pytest.warns(UserWarning, match="Kept the order.*day or the month"):
        tracks = read("Date,Close\n01/03/2021,1\n01/02/2021,2", columns)
    assert tracks.x.tolist() == [1, 2]
