"""What stands above the data may say which column holds everyone, and in what unit."""

import pandas as pd
import pytest

from tests.inputs.samples import BODY, HEADER, VILLAGES, assert_villages, demand, refusal


def under(heading, parts):
    """The villages, with some smaller counts before their people."""
    rows = VILLAGES.itertuples(index=False)
    return heading + "".join(f"\n{n},{y},{x},{'9,' * parts}{people}" for n, y, x, people in rows)


@pytest.mark.parametrize(
    ("heading", "parts", "column"),
    [
        ("Population,,\n,,,Male,Female,Total", 2, "Population Total"),
        ("Population,,\n,,,Under 5,Over 5,Total", 2, "Population Total"),
        ("Population 2020,,,\n,,,<5,5-64,65+,All ages", 3, "Population 2020 All ages"),
        ("Population,,\n,,,Hommes,Femmes,Ensemble", 2, "Population Ensemble"),
        ("Population,\n,,,Households,Individuals", 1, "Population Individuals"),
        ("Population,,\n,(deg),(deg),(M),(F),(Both sexes)", 2, "Population (Both sexes)"),
        ("Population,Population\nVillage,,,Male,Total", 1, "Population Total"),
        ("Population,Unnamed: 4\n,,,Male,Total", 1, "Population Total"),
        (",Population,\n,,,Male,Female,Total", 2, "Population Total"),
        ("Population,,,\n,,,Urban,,All,\n,,,Male,Total,Male,Total", 3, "Population All Total"),
    ],
)
def test_subheadings_join_their_heading(save, heading, parts, column):
    found = demand(save(under(f"Village,Lat,Long,{heading}", parts)))
    assert_villages(found)
    assert (found.used["population_column"], found.warnings) == (column, ())


@pytest.mark.parametrize(("first", "second"), [("Men", "Women"), ("2010", "2020")])
def test_subheadings_with_no_total_are_offered(save, first, second):
    message = refusal(save(under(f"{HEADER},\n,,,{first},{second}", 1)))
    assert f"'population {first}' and 'population {second}' could each be" in message


def test_a_first_village_is_no_row_of_subheadings(save):
    content = f"{HEADER},\nVaduz,47.1,9.5,2000,2020\n{BODY}"
    assert demand(save(content)).points["people"].tolist() == [2000, 4628, 1459, 377]
    assert "no position can be read in row 2" in refusal(save(content.replace("47.1,9.5,", ",,")))


def test_subheadings_left_in_a_frame_are_refused(save):
    frame = pd.read_csv(save(under(f"{HEADER},\n,,,Male,Total", 1)))
    assert "'Male' under 'population'" in refusal(frame)
    assert_villages(demand(frame, population_column="Unnamed: 4"))


IN_THOUSANDS = VILLAGES.assign(population=[4.628, 1.459, 0.377]).to_csv(index=False, header=False)


@pytest.mark.parametrize(
    "heading",
    [
        f"{HEADER}\n,(degrees),(degrees),(thousands)",
        f"{HEADER}\n,degrees,degrees,in thousands",
        f"{HEADER}\n,,,'000",
        f"{HEADER}\n,,,(x 1000)",
        f"Population in thousands\n{HEADER}",
        f"Table 3. Population by village ('000)\n\n{HEADER}",
        f"Villages\nAll figures in thousands\n{HEADER}",
        f"Recensement (en milliers d'habitants)\n{HEADER}",
        f"Census\nUnit: thousands\n{HEADER}",
    ],
)
def test_thousands_may_be_stated_above_the_data(save, heading):
    found = demand(save(f"{heading}\n{IN_THOUSANDS}"))
    assert found.points["people"].tolist() == pytest.approx([4628, 1459, 377])
    assert len(found.warnings) == 1
    assert "read as thousands" in found.warnings[0]


def test_thousands_may_be_stated_in_a_footnote(save):
    found = demand(save(f"{HEADER}\n{IN_THOUSANDS}Note: population in thousands"))
    assert found.points["people"].sum() == pytest.approx(6464)


@pytest.mark.parametrize(
    "title",
    [
        "Population of villages over 1000",
        "Thousands flee",
        "Population: 1000",
        "Census in 2000",
        "Population in Thousand Oaks",
        "Population: 1.2 million",
    ],
)
def test_other_thousands_in_a_title_are_no_unit(save, title):
    found = demand(save(f"{title}\n{HEADER}\n{BODY}"))
    assert_villages(found)
    assert found.warnings == ()


@pytest.mark.parametrize(
    "title", ["Budget in thousands", "Population and aid in thousands of dollars"]
)
def test_thousands_of_something_else_only_warn(save, title):
    found = demand(save(f"{title}\n{HEADER}\n{BODY}"))
    assert_villages(found)
    assert "add '(thousands)' to its name" in found.warnings[0]


def test_thousands_above_a_column_are_that_columns(save):
    table = VILLAGES.assign(budget=7).to_csv(index=False)
    assert_villages(demand(save(f",,,,(thousands)\n{table}")))
    assert demand(save(f",,,(thousands),\n{table}")).points["people"][0] == 4_628_000
