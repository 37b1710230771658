"""Reading a report, as text and on the screen."""

from html.parser import HTMLParser

from workflow.in_process import run

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def reported(folder, table, header, *targets, **settings):
    """The results of a whole run on these rows."""
    lines = (",".join(map(str, row)) for row in table)
    (folder / "cells.csv").write_text("\n".join([header, *lines]), "utf-8")
    run(folder, *targets, points="cells.csv", **{"report": True, "zones": None} | settings)
    return folder / "results/cells"


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Page(HTMLParser):
    """Its tags, its text, its table rows, its links, and the text of each figure."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.text, self.rows, self.links, self.figures = set(), "", [], [], {}
        self._figure = None
        self.feed((folder / "report.html").read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        assert "src" not in attributes
        if tag == "a":
            self.links.append(attributes["href"])
        else:
            assert attributes.get("href", "data:").startswith("data:")
        if tag == "figure":
            self._figure = attributes["aria-label"]
            self.figures[self._figure] = ""
        if tag == "tr":
            self.rows.append([])
        if tag == "td":
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        if tag == "figure":
            self._figure = None
        if tag == "table":
            self.rows.append(None)

    def handle_data(self, data):
        if self.lasttag in ("script", "style", "title"):
            return
        self.text += data
        if self._figure:
            self.figures[self._figure] += f"{data}\n"
        if self.rows and self.rows[-1]:
            self.rows[-1][-1] += data

    def row(self, first):
        return next(row for row in self.rows if row and row[0] == first)
