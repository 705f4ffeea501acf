"""Every kind of page, in a real browser."""

import shutil

import pytest
from reports.browser import Browser
from reports.samples import ENGINE, MAKERS, PERSIAN, STORE, SUN, TITLE, sample, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

# Everything that is wrong with the open page, as a list of sentences.
FAULTS = """(() => {
  const faults = [], root = document.documentElement, all = selector => [...document.querySelectorAll(selector)];
  all('details').forEach(folded => folded.open = true);
  if (root.scrollWidth > root.clientWidth) faults.push(`the page is ${root.scrollWidth} px wide`);
  if (window.ran) faults.push('a script ran');
  all('script, img, b, link, iframe, #x').forEach(element => faults.push(`markup: ${element.outerHTML}`));
  const ids = all('[id]').map(element => element.id);
  if (new Set(ids).size < ids.length) faults.push('ids repeat');
  for (const figure of all('figure')) {
    const shown = [...figure.querySelectorAll('svg')].filter(svg => svg.getBoundingClientRect().width);
    if (shown.length != 1) { faults.push(`${figure.id} shows ${shown.length} times`); continue; }
    const frame = shown[0].getBoundingClientRect(), seen = [];
    for (const text of shown[0].querySelectorAll('text')) {
      const box = text.getBoundingClientRect(), words = `${figure.id}: ${text.textContent}`;
      if (!box.width) continue;
      const pixels = parseFloat(getComputedStyle(text).fontSize) * frame.width / shown[0].viewBox.baseVal.width;
      if (pixels < 10) faults.push(`${words} is ${pixels} px high`);
      if (Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom) > 2)
        faults.push(`${words} is cut off`);
      for (const [other, at] of seen) {
        const across = Math.min(box.right, at.right) - Math.max(box.left, at.left);
        if (across > 1 && Math.min(box.bottom, at.bottom) - Math.max(box.top, at.top) > 4)
          faults.push(`${words} runs into ${other}`);
      }
      seen.push([text.textContent, box]);
    }
  }
  return faults;
})()"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    opened = Browser(program, tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


def saved(folder, html):
    file = folder / "report.html"
    file.write_text(html, encoding="utf-8")
    return file


@pytest.mark.parametrize("kind", MAKERS)
def test_a_page_is_legible_offline_wide_and_narrow(browser, tmp_path, kind):
    file = saved(tmp_path, written(kind)["report.html"])
    for width in (1400, 380):
        assert browser.open(file, width) == []
        assert browser.evaluate(FAULTS) == [], width


def test_the_checks_notice_a_bad_page(browser, tmp_path):
    spoiled = f'{TITLE}<p style="width: 900px">wide</p><style>text {{ letter-spacing: 2em }}</style>'
    file = saved(tmp_path, written("solve")["report.html"] + spoiled)
    assert browser.open(file, 380) == [(tmp_path / "injected.png").as_uri()]
    faults = " ".join(browser.evaluate(FAULTS))
    assert all(fault in faults for fault in ("px wide", "a script ran", "markup: <img", "is cut off", "runs into"))


def test_names_read_as_they_were_typed(browser, tmp_path):
    browser.open(saved(tmp_path, written("solve")["report.html"]), 1400)
    assert browser.evaluate("document.querySelector('h1').textContent") == TITLE
    for place in ("td", "#costs text"):
        texts = browser.evaluate(f"[...document.querySelectorAll('{place}')].map(one => one.textContent)")
        assert {SUN, STORE, ENGINE, PERSIAN} <= set(texts)


def test_a_notebook_keeps_its_own_styles(browser, tmp_path):
    neighbours = "<main><p>a</p><table><tr><td>b</td></tr></table><dl><dd>c</dd></dl></main>"
    styles = """[...document.querySelectorAll('main, main *')].map(one =>
        ['color', 'font', 'margin', 'padding', 'border', 'text-align'].map(key => getComputedStyle(one)[key]))"""
    browser.open(saved(tmp_path, neighbours), 800)
    alone = browser.evaluate(styles)
    assert browser.open(saved(tmp_path, neighbours + sample("solve")._repr_html_()), 800) == []
    assert browser.evaluate(styles) == alone
    assert browser.evaluate(FAULTS) == []
