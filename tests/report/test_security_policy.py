"""The report as a server with a content security policy hands it out."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.report.pages import drawn_links, search, settled

POLICIES = {
    "/inline": "default-src 'self' 'unsafe-inline'",
    # Jenkins serves a build's files so.
    "/sandbox": "sandbox; default-src 'none'; img-src 'self'; style-src 'self'",
}
COLOURED_SHARE = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, i) => i % 4 === 0 && red !== data[i + 2]).length / (data.length / 4);
}"""


@pytest.fixture
def served(demo):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Security-Policy", POLICIES.get(self.path, ""))
            self.end_headers()
            self.wfile.write(demo[0].read_bytes())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_figures_are_drawn_where_data_addresses_are_forbidden(browser, demo, served):
    with browser.new_page() as page:
        page.goto(f"{served}/inline")
        assert drawn_links(settled(page)) == len(demo[1].links("direct")) and page.is_hidden("#no-figures")
        assert page.wait_for_selector("#heatmap canvas").evaluate(COLOURED_SHARE) > 0.5
        search(page, "KO")
        assert page.inner_text("#panel-title") == "KO"
        page.click("#graph-figure >> text=PNG")
        page.wait_for_selector("#graph-note >> text=cannot be made here")


def test_where_no_script_may_run_the_page_says_so(browser, served):
    with browser.new_page() as page:
        page.goto(f"{served}/sandbox")
        assert page.is_visible("#no-figures") and "BAC–JPM" in page.inner_text("#pair-table")
