"""plan.html, driven in a real browser."""

import shutil

import numpy as np
import pytest
from helpers import ROOT
from playwright.sync_api import sync_playwright

import maqap_deap as mq
from maqap_deap.formats.layout_file import read_layout
from maqap_deap.qap.scene import Scene
from maqap_deap.report.drawing import draw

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
    assert page.locator(".floor").count() == 3 and "schematic" not in page.inner_text("body")
    assert page.locator(".link").count() == 8 and "%" in page.locator(".labels").text_content()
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
    assert page.locator("img").count() == 0 and page.inner_text("h1") == names[0]
    assert "A schematic" in page.inner_text("body")
    assert downloaded(page, instance) == tuple(result.pick().costs.cost)


@pytest.mark.parametrize(
    "name", ["mqap2-1fl-p00uni", "mqap60-2fl-p00rl", ROOT / "data/district-hospital"]
)
def test_rooms_do_not_overlap(name):
    drawing = draw(Scene.of(mq.load(name)))
    centres = np.array(drawing.centres)
    apart = (np.abs(centres[:, None] - centres) >= drawing.box).any(axis=2)
    assert (apart | np.eye(len(centres), dtype=bool)).all() and (centres < drawing.size).all()
