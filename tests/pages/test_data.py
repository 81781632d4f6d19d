import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from data_page import accept, enter, file, left_figures, pick, quick_upload, settled, shows, unfold, upload
from playwright.sync_api import expect
from reading import archive, written, xlsx
from scipy.io import savemat

from cellclust_core.io.scenario_file import VERSION

FIXTURES = Path(__file__).parents[1] / "fixtures"
SITES = "id,operator,lat,lon\n007,A,47.375,8.5425\n=1+1,B,47.3775,8.54\n009,A,47.376,8.541\n"
USERS = "lat;lon\n47,3752;8,542\n47,377;8,5402\n47,3763;8,5412\n47,3764;8,5413\n"
MARKUP = "<img src=x onerror=alert(1)>**b** [a](b)"


def reload(page):
    expect(page.get_by_role("button", name="Share as a file")).to_be_visible()
    expect(page.locator(".cc-keep")).to_have_attribute("data-state", "safe")
    page.reload()


def download(page, label):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=label).click()
    return waiting.value.path()


@pytest.fixture
def compare(visit):
    page = visit()
    expect(left_figures(page)).to_contain_text("6.47")
    page.get_by_text("Upload your own").click()
    return page


@pytest.mark.parametrize("order", [1, -1])
def test_melbourne_on_compare_in_either_order(public_data, compare, order):
    files = [("Stations file", "melbourne_sites.csv"), ("Users file", "melbourne_users.csv")][::order]
    quick_upload(compare, files[0][0], public_data / files[0][1])
    shows(compare, "Read 125 stations and 250 generated users" if order == 1 else "Now add the stations")
    quick_upload(compare, files[1][0], public_data / files[1][1])
    expect(left_figures(compare)).to_contain_text("3.25")


def test_the_public_site_lists_load(public_data, visit):
    page = visit("data")
    upload(page, public_data / "paris_sites.csv")
    shows(page, "566 stations and 1,132 generated users")
    shows(page, "near Paris, France")
    pick(page, "Operator (stations)", "Orange (449)")
    shows(page, "449 stations and 898 generated users")
    unfold(page, "What was assumed", "Change the plan")
    page.get_by_text("Crop to a square").click()
    shows(page, "The window contains")
    enter(page, "Users to generate", 77)
    shows(page, "stations and 77 generated users")
    shows(page, "Operator: Orange. Left out")
    page.get_by_text("Suggest a plan").click()
    expect(page.get_by_text("M is", exact=False)).to_have_count(0)
    shows(page, "Operator: Orange. Left out")
    page.get_by_role("button", name="Reset my choices").click()
    shows(page, "2,014 stations and 4,028 generated users")
    shows(page, "4 operators are taken as one network")
    upload(page, public_data / "opencellid.csv.gz")
    shows(page, "near Berlin, Germany")
    shows(page, "Cropped to 295 of the 335 stations")
    page.get_by_text("Suggest a plan").click()
    shows(page, "cropped to their busiest place")
    unfold(page, "What was assumed")
    shows(page, "of the 999 stations")
    upload(page, public_data / "melbourne_sites.csv")
    shows(page, "125 stations and 250 generated users")
    upload(page, public_data / "melbourne_users.csv", "user")
    shows(page, "125 stations and 816 users, with 6,178 links")
    expect(accept(page)).to_contain_text("3.25")


def test_a_public_sector_sheet_becomes_a_plan_that_undo_takes_back(public_data, visit):
    page = visit("data")
    upload(page, public_data / "ised_sectors.csv.gz")
    shows(page, "214 stations and 428 generated users")
    unfold(page, "What was assumed")
    shows(page, 'Tilt from "tx_ant_elevation_angle", in degrees, negative is down')
    expect(accept(page)).to_contain_text("Mbit/s")
    expect(page.locator('.cc-figures[data-side="right"]')).to_contain_text("Mbit/s")
    page.get_by_role("button", name="Undo", exact=True).click()
    expect(left_figures(page)).to_contain_text("6.47")


def test_a_doubtful_unit_is_asked_for_and_a_column_is_overruled(visit):
    page = visit("data")
    upload(page, file("x,y,azimuth,power,aim\n0,0,10,20,5\n0,0,130,40,5\n500,0,250,40,90\n"))
    shows(page, "They may be dBm or watts")
    pick(page, "Power is in", "watts")
    unfold(page, "What was assumed")
    shows(page, 'Power from "power", in watts')
    page.get_by_text("Change the antennas' columns and units").click()
    pick(page, "Azimuth column", "aim")
    shows(page, "3 rows make 2 stations")


def test_the_public_survey_loads(public_data, visit):
    page = visit("data")
    upload(page, public_data / "uji_rssi.csv")
    unfold(page, "What was assumed")
    shows(page, "100 was read as not heard")
    expect(accept(page)).to_contain_text("0.349")


def test_a_failed_upload_on_compare_changes_nothing_and_a_doubt_is_settled_on_the_data_page(compare):
    quick_upload(compare, "Stations file", file(b"%PDF-1.7"))
    shows(compare, "This is a PDF document")
    quick_upload(compare, "Stations file", file("lat,lon\n144.96,-37.81\n144.961,-37.811\n"))
    shows(compare, "seem to be swapped")
    expect(left_figures(compare)).to_contain_text("6.47")
    compare.get_by_role("link", name="Resolve this on the Data page").click()
    compare.get_by_text("Swap latitude and longitude").click()
    shows(compare, "near Melbourne, Australia")
    shows(compare, re.compile("Compare now has 100 stations and 200 (generated )?users"))
    compare.get_by_role("button", name="Remove", exact=True).click()
    shows(compare, "Other columns do no harm")


def test_sheet_columns_filter_crop_and_generated_users(visit):
    rows = [
        ["op", "p", "q"],
        ["A", 47.375, 8.5425],
        ["B", 47.3775, 8.54],
        ["A", 47.376, 8.541],
        ["A", 47.4, 8.6],
    ]
    page = visit("data")
    upload(page, file(xlsx(North=rows, South=rows[:2]), "book.xlsx"))
    pick(page, "Sheet", "North")
    shows(page, "The first rows of book.xlsx")
    pick(page, "Latitude column", "p")
    shows(page, "Pick two different columns")
    pick(page, "Longitude column", "q")
    shows(page, "4 stations and 200 generated users")
    shows(page, "near Zurich, Switzerland")
    unfold(page, "What was assumed", "Change the plan", "Filter the rows")
    pick(page, "Filter by", "op")
    pick(page, "Keep the rows where op is", "A (3)")
    shows(page, "3 stations and 200 generated users")
    page.get_by_text("Crop to a square").click()
    enter(page, "Side (m)", 1000)
    shows(page, "2 stations and 200 generated users")
    enter(page, "Users to generate", 30)
    shows(page, "2 stations and 30 generated users")
    enter(page, "Range, dist_max (m)", 50)
    shows(page, "30 were generated within 50 m")


def test_a_matrix_asks_which_way_round_it_is(visit):
    page = visit("data")
    upload(page, file("-50,-60,100\n100,-40,-80\n-70,100,-90\n100,100,-30\n"))
    pick(page, "Each row is", "a user")
    shows(page, "3 stations and 4 users, with 7 links")
    pick(page, "Each row is", "a station")
    shows(page, "4 stations and 3 users, with 7 links")


def test_map_files_logs_archives_and_arrays(visit):
    page, cases = visit("data"), FIXTURES / "cases"
    upload(page, cases / "sites.kml")
    shows(page, "sites.kml: 3 points")
    shows(page, "45.11° N, 15.21° E")
    arrays = written(savemat, {"A": np.eye(2), "B": np.full((2, 5), 1e-6)})
    inside = {"2024/gains.mat": arrays, "2024/sites.zip": (cases / "sites_shapefile.zip").read_bytes()}
    upload(page, file(archive(inside), "all.zip"))
    pick(page, "File in the archive", "gains.mat")
    pick(page, "Variable", "B")
    pick(page, "Each row is", "a station")
    shows(page, "2 stations and 5 users, with 10 links")
    pick(page, "File in the archive", "sites.zip")
    shows(page, "all.zip: 3 points")
    upload(page, cases / "drive_log.csv")
    shows(page, "3 stations and 3 users, with 6 links")
    unfold(page, "What was assumed")
    shows(page, 'with the signal in "RSRP"')
    expect(accept(page)).to_contain_text("Computed in")
    shows(page, "drive_log.csv")
    page.get_by_text("Upload your own").click()
    quick_upload(page, "Stations file", cases / "sites.kmz")
    shows(page, "Read 3 stations")


def test_own_files_come_out_again_with_their_ids(visit):
    page = visit("data")
    upload(page, file(SITES))
    upload(page, file(USERS), "user")
    shows(page, "3 stations and 4 users")
    expect(accept(page)).to_contain_text("Mbit/s")
    expect(page.get_by_role("spinbutton", name="Number of clusters, M")).to_have_value("2")
    expect(left_figures(page)).not_to_contain_text("Serving")  # Shown only where fewer than M serve.
    page.get_by_role("link", name="Data").first.click()
    shows(page, "Compare now has 3 stations and 4 users")
    rows = csv.DictReader(download(page, "Assignments (CSV)").read_text("utf-8-sig").splitlines())
    assert [row["id"] for row in rows][:4] == ["007", "'=1+1", "009", "U1"]


def test_a_scenario_is_opened_and_saved_whole(visit):
    page, path = visit("data"), FIXTURES / "scenario_v1_placed.json"
    upload(page, path)
    expect(accept(page)).to_contain_text("Computed in")
    expect(page.get_by_role("spinbutton", name="Number of clusters, M")).to_have_value("2")
    page.get_by_role("link", name="Data").first.click()
    shows(page, "Compare now has 4 stations and 6 users")
    saved, opened = json.loads(download(page, "Save the scenario").read_text()), json.loads(path.read_text())
    assert (saved.pop("version"), opened.pop("version")) == (VERSION, 1)
    assert saved.pop("settings").items() >= opened.pop("settings").items()
    assert saved.items() >= opened.items()


def test_markup_in_a_file_stays_text(visit):
    page = visit("data")
    upload(page, file(f"{MARKUP},x,y\n{MARKUP},500,500\n", "**bold**.csv"))
    shows(page, "**bold**.csv: 1 point")
    unfold(page, "Filter the rows")
    pick(page, "Filter by", MARKUP)
    shows(page, f"Keep the rows where {MARKUP} is")
    pick(page, "Id column", MARKUP)
    shows(page, 'Id: "<img src=x')
    # The chart is drawn a moment after the text, and each drawing takes the label away.
    page.wait_for_function(
        "() => document.querySelector('.st-key-preview .cc-plot')?.data?.at(-1).text[0].includes('img')"
    )
    settled(page)
    station = page.locator(".st-key-preview .scatterlayer .trace").last.locator(".point")
    # Picking can scroll the point under the page's header, where it counts as in view but gets no mouse.
    station.evaluate("point => point.scrollIntoView({block: 'center'})")
    station.hover(force=True)
    expect(page.locator(".st-key-preview .hovertext")).to_contain_text(MARKUP)
    expect(page.locator('img[src="x"]')).to_have_count(0)


CASES = FIXTURES / "cases"
UNKNOWN_LANGUAGE = (CASES / "operator_polish.csv").read_text().replace("Nazwa Operatora", "Szolgáltató")


def test_a_log_is_worked_on_one_carrier(visit):
    page = visit("data")
    upload(page, CASES / "same_pci_two_carriers.csv")
    unfold(page, "What was assumed")
    shows(page, "Carrier: 1300, for the most readings. Left out: 6300 (4).")
    shows(page, 'Not used: "time"')
    pick(page, "Carrier (readings)", "6300 (4)")
    shows(page, "1 station and 4 users")
    pick(page, "Carrier (readings)", "1300 (8)")
    shows(page, "with 8 links")
    accept(page)
    shows(page, "(carrier 1300)")


def test_the_polish_sheet_keeps_its_operators_apart(visit):
    page = visit("data")
    upload(page, CASES / "operator_polish.csv")
    unfold(page, "What was assumed")
    shows(page, "Operator: Alfa, for the most stations. Left out: Beta (2).")
    shows(page, 'Id: "IdStacji"')
    accept(page)
    shows(page, "4 stations")


def test_a_column_that_may_be_the_operator_is_asked_about(visit):
    page = visit("data")
    upload(page, file(UNKNOWN_LANGUAGE))
    shows(page, '"Szolgáltató" is not used, though')
    accept(page)
    reload(page)
    page.get_by_role("button", name="It is right as it is").click()
    expect(page.get_by_text("is not used, though")).to_have_count(0)
    page.get_by_role("link", name="Data").click()
    upload(page, file(UNKNOWN_LANGUAGE))
    pick(page, "What is that column?", "The operator")
    unfold(page, "What was assumed")
    shows(page, "Left out: Beta (2).")
    expect(page.get_by_text("is not used, though")).to_have_count(0)


def test_one_upload_does_not_shape_the_next_after_a_reload(visit, public_data):
    page = visit("data")
    upload(page, public_data / "paris_sites.csv")
    accept(page)
    reload(page)
    shows(page, "566 stations")
    page.get_by_role("link", name="Data").click()
    upload(page, public_data / "melbourne_sites.csv")
    upload(page, public_data / "melbourne_users.csv", "user")
    shows(page, "816 users")
    accept(page)
    expect(page.locator('.cc-figures[data-side="left"] [title*="3.2543"]')).to_be_visible()


def test_a_refused_file_on_compare_leaves_what_waits_on_data(visit):
    page = visit("data")
    upload(page, CASES / "same_pci_two_carriers.csv")
    pick(page, "Carrier (readings)", "6300 (4)")
    shows(page, "with 4 links")
    page.get_by_role("link", name="Compare").click()
    page.get_by_text("Upload your own").click()
    quick_upload(page, "Stations file", CASES / "gain.npy")
    shows(page, "in place of the file that waits there")
    page.get_by_role("link", name="Data").click()
    shows(page, "with 4 links")
