"""plan.html, driven in a real browser."""

import re
import shutil

import numpy as np
import pytest
from helpers import ROOT
from playwright.sync_api import sync_playwright

import maqap_deap as mq
from maqap_deap.formats.layout_file import read_layout
from maqap_deap.report.drawing import draw
from maqap_deap.report.labels import distinct_lines, size_for

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def show(tmp_path):
    if BROWSER is None:
        pytest.skip("no Chromium or Chrome is installed")
    with sync_playwright() as playwright:
        page, faults = (
            playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE).new_page(),
            [],
        )
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request", lambda request: request.url.startswith("http") and faults.append(request)
        )

        def open_plan(result):
            mq.save_result(result, tmp_path)
            page.goto((tmp_path / "plan.html").as_uri())
            return page

        yield open_plan
        assert not faults


def downloaded(page, instance):
    with page.expect_download() as download:
        page.click("#download")
    return instance.evaluate(read_layout(str(download.value.path()), instance))


def test_the_sliders_pick_as_the_command_does(show):
    instance = mq.load(ROOT / "data/district-hospital")
    result = mq.solve(instance, "memetic", evaluations=30_000)
    page = show(result)
    for weights, limit in (
        ([1, 1, 1, 1], 13),
        ([3, 0.5, 0, 0], 13),
        ([1, 2, 1, 0], 3),
        ([0, 0, 1, 4.2], 5),
    ):
        for slider, weight in zip(page.locator(".weight").all(), weights, strict=True):
            slider.fill(str(weight))
        page.fill("#limit", str(limit := min(limit, result.objectives[:, -1].max())))
        layout = result.pick(weights, max_moves=limit)
        assert downloaded(page, instance) == tuple(layout.costs.cost)
        assert page.locator(".room.moved").count() == len(layout.moves)
        assert all(name in page.inner_text("#moves") for name in layout.moves["move"])
        assert f"{layout.costs.cost['staff']:,}" in page.inner_text("#costs")
    assert page.locator(".floor").count() == 3
    assert "schematic" not in page.inner_text("body")
    assert page.locator(".link").count() == 8
    assert "%" in page.locator(".labels").text_content()
    page.select_option("#flow", "staff")
    assert all("flows of staff" in text for text in page.locator(".shown").all_text_contents())
    # A line between two floors is drawn, and explained, on the page of each.
    assert page.locator(".sheet-link").count() == 8 + page.locator(".elsewhere li").count() / 2
    assert page.locator("#moves thead th").count() == 3
    page.select_option("#flow", "(none)")
    assert page.locator(".link").count() == 0


def test_names_stay_text_and_a_schematic_says_so(show):
    names = ["</script><img src=x onerror=alert(1)>", '=A1,"b"', "病棟; {{ x }}"]
    rng = np.random.default_rng(0)
    instance = mq.Instance(
        rng.integers(1, 9, (3, 3)), rng.integers(1, 9, (3, 3, 3)),
        name=names[0], locations=names, facilities=names[::-1], objectives=names,
    )  # fmt: skip
    result = mq.solve(instance, evaluations=200)
    page = show(result)
    assert page.locator("img").count() == 0
    assert page.inner_text("h1") == names[0]
    assert "A schematic" in page.inner_text("body")
    assert downloaded(page, instance) == tuple(result.pick().costs.cost)


def surveyed(n, seed=0, names=None, floors=None):
    """Rooms at any positions, two of them very close and two on one spot."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2)) * 10.0 ** rng.integers(0, 4, 2)
    points[1], points[-1] = points[0] + 1e-3, points[-2]
    return mq.Instance(
        None, np.ones((n, n)), coordinates=points, facilities=names, floors=floors, floor_distance=9
    )


@pytest.mark.parametrize(
    "instance",
    [
        *map(mq.load, ["mqap2-1fl-p00uni", "mqap60-2fl-p00rl", ROOT / "data/district-hospital"]),
        *(surveyed(n, seed) for n in (4, 19, 50) for seed in range(3)),
        mq.Instance(None, np.ones((2, 2)), coordinates=[(0, 0), (0, 0)]),
        mq.Instance(np.abs(np.subtract.outer(range(50), range(50))), np.ones((50, 50))),
        mq.Instance(
            None, np.ones((2, 2)), coordinates=[(0, 0), (0, 0)], floors=[0, 1], floor_distance=1
        ),
    ],
)
def test_rooms_do_not_overlap_and_fifty_fit_a_page(instance):
    drawing = draw(mq.solve(instance, mq.Algorithm(population=2), evaluations=2).front(drawn=True))
    centres = np.array(drawing.centres)
    apart = (np.abs(centres[:, None] - centres) >= drawing.box).any(axis=2)
    assert (apart | np.eye(len(centres), dtype=bool)).all()
    assert (centres < drawing.size).all()
    assert max(drawing.size) < 1500


def test_names_that_are_too_long_stay_distinct():
    names = [f"{'very ' * 30}{middle}{' long' * 30}" for middle in "AB"] + [
        "Coordinate measuring machine north"
    ]
    labels = distinct_lines(names, *size_for(names, ["A"]))
    assert labels[0] != labels[1]
    assert " ".join(labels[2]) == names[2]
    assert max(map(len, labels)) <= 4
    assert max(len(line) for label in labels for line in label) <= 22


def test_names_open_legibly_in_their_boxes_and_each_floor_prints_on_a_page(show):
    names = [f"WWW coordinate measuring machine {i}" for i in range(50)]
    page = show(mq.solve(surveyed(50, names=names, floors=[0] * 40 + [1] * 10), evaluations=100))
    widest, scale = page.evaluate(
        """() => { const texts = [...document.querySelectorAll(".facility")];
        return [Math.max(...texts.map((t) => t.getBBox().width)), texts[0].getScreenCTM().a]; }"""
    )
    assert 13 * scale >= 9
    assert widest < float(page.locator(".room rect").first.get_attribute("width"))
    assert "Not to scale" in page.inner_text("section")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1 + 2
