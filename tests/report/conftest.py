import shutil

import numpy as np
import pytest
from report.pages import reported

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        flags = [*_OFFLINE, "--disable-gpu", "--disable-quic", "--no-first-run"]
        yield driver.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def visit(browser):
    """Opens a folder's report, which may neither fail nor ask for anything."""
    faults, tabs = [], []

    def visit(folder, **options):
        tab = browser.new_page(**{"viewport": {"width": 1300, "height": 1100}} | options)
        tab.set_default_timeout(15_000)
        tab.on("pageerror", faults.append)
        tab.on("console", faults.append)
        tab.on("request", lambda asked: asked.is_navigation_request() or faults.append(asked))
        tab.goto((folder / "report.html").as_uri())
        tabs.append(tab)
        return tab

    yield visit
    for tab in tabs:
        tab.close()
    assert not faults


@pytest.fixture(scope="session")
def foam(tmp_path_factory):
    """A cloud in space, with a void across the corner of its box."""
    points = np.random.default_rng(0).random((1500, 3))
    points = points[np.linalg.norm((points + 0.45) % 1 - 0.5, axis=1) > 0.25]
    return reported(tmp_path_factory.mktemp("space"), points, "x,y,z", box="1,1,1", holes=45)


@pytest.fixture(scope="session")
def compared(tmp_path_factory):
    """Twelve images, each with its report. The last six have nine holes each."""
    random, table = np.random.default_rng(0), []
    for image in range(12):
        xy = random.random((2500, 2)) * 3
        xy = xy[np.hypot(*(xy % 1 - 0.5).T) > (0.33 if image > 5 else 0)][:1400]
        labels = f"i{image}", "porous" if image > 5 else "even", "CD8T"
        table += [(*place, *labels) for place in xy]
    settings = {"by": "image,group", "compare": "group", "where": "kind=CD8T"}
    folder = tmp_path_factory.mktemp("compared")
    return reported(folder, table, "x,y,image,group,kind", "to_report", **settings)


def pytest_itemcollected(item):
    if "visit" in item.fixturenames:
        item.add_marker(pytest.mark.slow)
