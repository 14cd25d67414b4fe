import datetime
import json
import math

import openpyxl
import pytest

import rbd
from rbd_library import brakes

COLUMNS = {"date": [], "load": ["obciążenie"]}
DATES = [datetime.date(2025, 4, 3), datetime.date(2025, 10, 25)]


def read(folder, text, encoding="utf-8", **options):
    (folder / "table.csv").write_bytes(text.encode(encoding))
    sheet = rbd.read_table(folder / "table.csv", COLUMNS, **options)
    return sheet.dates("date"), sheet.numbers("load")


@pytest.mark.parametrize(
    "text",
    [
        "date,load\n2025-04-03,1.5\n2025-10-25,1200\n",
        "Log; of, rope 2\r\n\r\nDATE;Obciążenie [kN];;\r\n03.04.2025;1,5;;\r\n;;;\r\n25.10.25 "
        "r.;1 200\r\n",
        'sep=,\n"Date","Load (kN)"\n"04/03/2025","1.5"\n"10/25/2025","1,200"\n',
        "load\tdate\n 15e-1 \t3 Apr 2025\n1200.0\tOctober 25th, 2025\n",
        "date;load\n3 kwietnia 2025;1,50\n25-paź-25;1.200\n",
        "date,load\n2025/04/03 14:00,+1.5\ndate,load\n45955,1200\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.filterwarnings("ignore:.*Windows-1250")
def test_tables_as_people_save_them(text, encoding, tmp_path):
    assert read(tmp_path, text, encoding) == (DATES, [1.5, 1200])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,load\n03/04/2025,1\n05/06/2025,2\n", ":2: .*--dates dmy"),
        ("date;load\n2025-01-01;1,200\n", ":2: .*1.2 or 1200.*decimal"),
        ("date,load\n2025-01-01,1,5\n", ":2: the row has 3 cells"),
        ("date,load\n2025-02-30,1\n", "'2025-02-30' is not a date"),
        ("date,load\n2025-02-03,about 3\n", "'about 3' is not a number"),
        ("date,load,LOAD\n2025-02-03,1,2\n", "mean the same"),
        ("date,loadd\n2025-02-03,1\n", "did you mean 'load'"),
        ("1,2\n3,4\n", "no header"),
    ],
)
def test_doubts_are_messages(text, message, tmp_path):
    with pytest.raises(rbd.ModelError, match=message):
        read(tmp_path, text)


def test_options_settle_doubts(tmp_path):
    assert read(tmp_path, "date;load\n03/04/2025;1,200\n", dates="dmy", decimal=",") == (
        DATES[:1],
        [1.2],
    )


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover"])
    page = book.create_sheet("Log")
    for row in (["date", "load"], [DATES[0], 1.234], [DATES[1], "=B2*2"]):
        page.append(row)
    book.save(tmp_path / "log.xlsx")
    sheet = rbd.read_table(tmp_path / "log.xlsx", COLUMNS)
    assert sheet.dates("date") == DATES
    with pytest.raises(rbd.ModelError, match=r":3: .*'=B2\*2' is not a number"):
        sheet.numbers("load")


def test_results_convert_and_names_stay_text(tmp_path):
    part = rbd.Component("=HYPERLINK(<b>)", rbd.Fixed(unreliability=0.5))
    importance = rbd.System(part).importance()
    assert importance.to_csv(tmp_path / "out.csv").splitlines()[1].startswith("'=HYPERLINK")
    assert "<b>" not in importance._repr_html_()
    assert json.loads(json.dumps(importance.to_dict(), allow_nan=False))[part.name]["rrw"] == "inf"
    assert importance.to_pandas().loc[0, "rrw"] == math.inf
    assert "0.998964" in str(brakes.asea().steady_state())
