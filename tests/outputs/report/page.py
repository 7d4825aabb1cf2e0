"""Reads report.html as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.sections = [], [], {"": ""}
        self._title, self._open = "", ""
        self.feed(path.read_text(encoding="utf-8"))

    def attribute(self, name):
        """Its values, in all tags that have it."""
        return [attributes[name] for _, attributes in self.tags if name in attributes]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._open = tag
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._open = ""

    def handle_data(self, data):
        if self._open == "h2":
            self._title, self.sections[data] = data, ""
            return
        if self._open == "td":
            self.rows[-1].append(data)
        self.sections[self._title] += data
