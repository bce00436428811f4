import datetime
import io
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest

from mecrs import DataWarning, InvalidDataError, MissingDependencyError, Table

DATA = {"x": [1.234, 2.5, -1e-9, 7.0], "t": ["a, b", "c", "c", "a, b"], "f": [True, False] * 2}
ROWS = [list(DATA), *map(list, zip(*DATA.values(), strict=True))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_sheet_is_read_as_text_is(read):
    dressed = [["Results"], [], *([None, *row] for row in ROWS), [], ["Source: a survey"]]
    with pytest.warns(DataWarning, match="empty"):
        assert read(workbook(one=dressed)) == Table(DATA)
    dated = [[*row, datetime.date(2020, 1, at) if at else "on"] for at, row in enumerate(ROWS)]
    with pytest.warns(DataWarning, match="column on: dates"):
        assert read(workbook(one=dated)) == Table(DATA)
    with pytest.raises(InvalidDataError, match=r"line 7, column x: '3\.5x'"):
        read(workbook(one=[[], *ROWS, ["3.5x", "c", True]]))


def test_choosing_among_sheets(read):
    data = workbook(notes=[["About"], ["Some words"]], first=ROWS, second=ROWS[:4])
    with pytest.warns(DataWarning, match=r"Read the sheet 'first'.*pass sheet="):
        assert read(data).n_rows == 4
    assert read(data, sheet="second").n_rows == 3
    with pytest.raises(InvalidDataError, match="no sheet 'third'"):
        read(data, sheet="third")


def test_parquet_from_pandas_and_polars(read):
    frame = pd.DataFrame(DATA, index=[7, 3, 9, 1]).astype({"t": pd.CategoricalDtype(["c", "a, b"])})
    assert read(frame.to_parquet()) == Table(frame)
    assert read(frame.to_parquet(), columns=["f", "x"]) == Table(frame[["f", "x"]])
    file = io.BytesIO()
    pl.DataFrame(DATA).write_parquet(file)
    assert read(file.getvalue()) == Table(DATA)


def test_damage_and_a_missing_library_are_named(read, monkeypatch):
    files = {"openpyxl": workbook(one=ROWS), "pyarrow": pd.DataFrame(DATA).to_parquet()}
    for library, data in files.items():
        with pytest.raises(InvalidDataError, match="cannot be read"):
            read(data[:-40])
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(MissingDependencyError, match=f"pip install {library}"):
            read(data)


def test_text_needs_no_other_library(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1.5,x\n2.5,y\n")
    code = (
        "import mecrs, sys; mecrs.read_table(sys.argv[1]); "
        "assert not {'pandas', 'polars', 'pyarrow', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "t.csv"], check=True)


def changed(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(file, "w") as made:
        for name in given.namelist():
            made.writestr(name, given.read(name).replace(old, new))
    return file.getvalue()


def test_numbers_held_as_text_are_read_as_in_csv(read):
    rows = [["w", "pay", "x"], ["75,39", "3.086", 1.234], ["70,3", "950", 2.5], ["6,1", "2.544", 3]]
    with pytest.warns(DataWarning, match="Points in column pay"):
        table = read(workbook(one=rows), continuous="pay")
    assert [table[name][0] for name in table] == [75.39, 3086, 1.234]
    assert read(workbook(one=ROWS), decimal=",") == Table(DATA)


def test_merged_cells_are_filled_down(read):
    frame = pd.DataFrame({"site": list("aaabbb"), "arm": list("xyzxyz"), "v": [1.5, 2, 3, 4, 5, 7]})
    frame.set_index(["site", "arm"]).to_excel(file := io.BytesIO())
    assert read(file.getvalue()) == Table(frame)


def test_durations_escapes_and_errors(read):
    hours = [datetime.timedelta(hours=n + 0.5, seconds=0.5) for n in (1, 30, 2, 3)]
    rows = zip(hours, ["a_x000D_\n", "a", "b", "b"], [1.5, "#SPILL!", "#CALC!", 2], strict=True)
    table = read(workbook(one=[["wait", "t", "x"], *rows]), missing="impute")
    assert table["wait"].tolist() == [span.total_seconds() for span in hours]
    assert table.levels == {"t": ("a", "b")}
    assert str(table["x"].tolist()) == "[1.5, nan, nan, 2.0]"


def test_what_hides_a_sheets_table_is_named(read):
    formulas = [[*row, "=A2*2" if at else "twice"] for at, row in enumerate(ROWS)]
    with pytest.raises(InvalidDataError, match=r"'D2' has no value; open the workbook and save it"):
        read(workbook(one=formulas))
    main = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    with pytest.raises(InvalidDataError, match="Strict Open XML"):
        read(changed(workbook(one=ROWS), main, b"purl.oclc.org/ooxml/spreadsheetml/main"))
    for cell in ("XFD1048576", "XFD3", "B900000"):
        book = openpyxl.load_workbook(io.BytesIO(workbook(one=ROWS)))
        book["one"][cell] = "x"
        book.save(file := io.BytesIO())
        with pytest.raises(InvalidDataError, match=f"the cell '{cell}' lies far"):
            read(file.getvalue())
