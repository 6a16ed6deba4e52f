"""However a table was saved, it gives the clean file's result or a message that helps."""

import gzip
import re
import subprocess
import sys
import zipfile

import pytest

from tests.inputs.samples import (
    BODY,
    CLEAN,
    HEADER,
    LINES,
    VILLAGES,
    assert_villages,
    demand,
    refusal,
)

SEMICOLONS = CLEAN.replace(",", ";")
SAME_AS_CLEAN = {
    "clean": CLEAN,
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": VILLAGES.to_csv(index=False, decimal=","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": VILLAGES.to_string(index=False),
    "padded": CLEAN.replace(",", " , "),
    "markdown": "\n".join(
        f"| {line.replace(',', ' | ')} |" for line in [HEADER, "-,-,-,-", *LINES]
    ),
    "all quoted": VILLAGES.to_csv(index=False, quoting=1),
    "lines quoted whole": "".join(f'"{line}"\n' for line in [HEADER, *LINES]),
    "sep line": "sep=;\n" + SEMICOLONS,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "mac accents": CLEAN.replace("â", "a\u0302"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "title": "Population, latitude and longitude of villages\n\n" + CLEAN,
    "export details": "Exported,2024-01-02\nCoordinates,GPS\nPopulation,6464\n" + CLEAN,
    "groups above": "Place,Position,,Census\n" + CLEAN,
    "merged header": "name,Coordinates,,population\n,lat,lon,\n" + BODY,
    "year under population": ",,,Population\nname,lat,lon,2020\n" + BODY,
    "hxl": f"{HEADER}\n#loc+name,#geo+lat,#geo+lon,#population\n{BODY}",
    "hxl in part": f"{HEADER}\nwhat,#geo+lat,#geo+lon,#population\n{BODY}",
    "hxl alone": f"#loc+name,#geo+lat,#geo+lon,#population+total\n{BODY}",
    "hxl under unknown names": f"a,b,c,d\n#loc+name,#geo+lat,#geo+lon,#population\n{BODY}",
    "units": f"{HEADER}\n,°N,°E,(people)\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,,\n  \n"),
    "empty columns": "".join(f",{line},,\n" for line in [HEADER, *LINES]),
    "trailing commas": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "header again": f"{HEADER}\n{LINES[0]}\n{HEADER}\n{LINES[1]}\n{LINES[2]}",
    "total": CLEAN + "Total,,,6464",
    "total first": f"{HEADER}\nTotal,,,6464\n{BODY}",
    "bare total": CLEAN + ",,,6464",
    "total of everything": CLEAN + "TOTAL:,141.4625,28.5725,6464",
    "subtotals": f"{HEADER}\n{LINES[0]}\nTotal south,,,4628\n{LINES[1]}\n{LINES[2]}\n"
    "Total north,,,1836\nGrand total,,,6464",
    "a column that says total": VILLAGES.assign(sex="Total").to_csv(index=False),
    "pandas index": VILLAGES.to_csv(),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_as_the_clean_file(save, content):
    found = demand(save(content))
    assert_villages(found)
    assert found.warnings == ()


def test_row_numbers_ignore_what_stands_above_the_data(save):
    found = demand(save("Villages\n\n" + CLEAN.replace("\n", "\n\n")))
    assert found.points["source_id"].tolist() == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "São Tomé"), ("cp1251", "Жовква"), ("cp1256", "اللاذقية"), ("cp932", "大阪さかい")],
)
def test_a_code_page_is_guessed_aloud(save, encoding, name):
    found = demand(save(CLEAN.replace("Bâlzers", name).encode(encoding)))
    assert found.points["name"][0] == name
    assert name in found.warnings[0]
    assert "--encoding" in found.warnings[0]


def test_a_stray_byte_does_not_spoil_the_utf8_round_it(save):
    found = demand(save(CLEAN.encode().replace(b"Eschen", b"\xc9schen")))
    assert found.points["name"].tolist() == ["Bâlzers", "Éschen", "Planken"]


def test_the_encoding_can_be_named(save):
    path = save(CLEAN.replace("Bâlzers", "Łódź").encode("cp1250"))
    assert demand(path, encoding="cp1250").points["name"][0] == "Łódź"
    for wrong in ("utf-8", "klingon", "hex"):
        assert "--encoding" in refusal(path, encoding=wrong)


def test_the_header_row_can_be_named(save):
    path = save("lat,lon,name,population,id\n" + CLEAN)
    assert_villages(demand(path, header_row=2))
    assert "--header-row" in refusal(path, header_row=99)


def test_a_sheet_named_for_a_csv_gets_a_warning(save):
    found = demand(save(CLEAN), sheet="North")
    assert_villages(found)
    assert "--sheet was not used" in found.warnings[0]


def test_packed_tables(save, tmp_path):
    assert_villages(demand(save(gzip.compress(CLEAN.encode()), "villages.csv.gz")))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/villages.csv", CLEAN)
        archive.writestr("README.txt", "About the data")
    assert_villages(demand(tmp_path / "a.zip"))


@pytest.mark.parametrize(
    "note", ["Source: census, 2020", "Counted in 2020 by the ministry", "Vaduz,,,"]
)
def test_a_row_with_no_position_and_no_people_is_named(save, note):
    found = demand(save(CLEAN + note))
    assert_villages(found)
    assert "left out row 5" in found.warnings[0]


@pytest.mark.parametrize("total", ["Total,,,9000", "Liechtenstein,,,6464"])
def test_a_doubtful_total_is_named(save, total):
    found = demand(save(CLEAN + total))
    assert_villages(found)
    assert "row 5 as a total" in found.warnings[0]


def test_a_village_with_total_in_its_name_is_no_total(save):
    assert demand(save(CLEAN + "Total Junction,47.1,9.5,6464")).points["people"].sum() == 2 * 6464
    assert "row 5" in refusal(save(CLEAN + "Total Junction,,,500"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("4628", "4,628"), "more cells than column names in row 2"),
        (CLEAN.replace("\n", ",\n").replace("4628", "4,628"), "more cells .* row 2"),
        (CLEAN.replace("Eschen", '"Eschen'), "quotation mark in row 3"),
        (
            CLEAN.replace("Bâlzers", '"Bâlzers').replace("Eschen", 'Eschen"'),
            "quotation mark in row 2",
        ),
        (CLEAN + "\nclinic,lat,lon,beds\nA,47.1,9.5,40", "second table .* row 6"),
        (HEADER, "no rows of data"),
        ("\n \n", "no rows of data"),
        ("", "is empty"),
        ("<!DOCTYPE html><html>Sign in</html>", "web page"),
        (bytes(range(1, 256)) * 4, "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "xlsx"),
        (gzip.compress(CLEAN.encode())[:-12], "cannot be unpacked"),
    ],
)
def test_broken_tables_name_the_cause(save, content, message):
    assert re.search(message, refusal(save(content)))


def test_a_thousands_comma_that_fills_a_spare_column_is_named(save):
    content = CLEAN.replace("population", "population,note").replace("4628", "4,628")
    assert "last two cells of row 2" in demand(save(content)).warnings[0]


def test_a_filter_keeps_the_row_numbers(save):
    found = demand(save(CLEAN) + "|subset=\"population\" < 2000 AND name <> 'x'")
    assert found.points["source_id"].tolist() == ["2", "3"]


@pytest.mark.parametrize("subset", ["\"nmae\" <> 'x'", "name = 'nowhere'", "1; SELECT 2", "name ="])
def test_a_wrong_filter_is_refused(save, subset):
    assert "filter" in refusal(f"{save(CLEAN)}|subset={subset}")


def test_a_small_csv_loads_no_slow_library(save, data):
    script = (
        "import sys; from tests.inputs.samples import demand; demand(sys.argv[1]);"
        "print({'rasterio', 'openpyxl', 'requests', 'osmium'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, save(CLEAN)]
    assert subprocess.check_output(command, cwd=data.parent, text=True).strip() == "set()"
