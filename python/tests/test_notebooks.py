import doctest
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import cachechain as cc


def saved_outputs_of(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def outputs_of(notebook):
    NotebookClient(notebook, timeout=600).execute()
    return saved_outputs_of(notebook)


@pytest.mark.parametrize("outputs_in", [outputs_of, saved_outputs_of])
def test_the_classroom_notebook_runs_and_is_saved_with_its_outputs(root, outputs_in):
    outputs = outputs_in(nbformat.read(root / "docs" / "assignment.ipynb", as_version=4))
    shown = [output.get("data", {}) for output in outputs]
    pages = "".join(data.get("text/html", "") for data in shown)
    # The reference values of scenarios II and III.
    assert "<table" in pages and "164003/545600" in pages and "1.0094988361" in pages
    assert "Verdict: PASS" in pages and "Verdict: FAIL" not in pages
    assert sum("image/svg+xml" in data for data in shown) == 4


def test_long_work_has_a_bar_that_is_cleared():
    code = """import cachechain as cc, signal, IPython
publisher, pages = IPython.get_ipython().display_pub, []
publish = publisher.publish
def spy(data, **more):
    publish(data, **more)
    pages.append(data["text/html"])
    if len(pages) == 2:
        signal.raise_signal(signal.SIGINT)
publisher.publish = spy
try:
    cc.simulate(requests=10**11, replications=64)
except KeyboardInterrupt:
    print(pages[0], repr(pages[-1]))"""
    outputs = outputs_of(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]))
    assert re.fullmatch(r'<progress max="100" value="[\d.]+"></progress> .+ \'\'\n', outputs[-1].text)


def test_labels_stay_text_in_a_table():
    page = cc.chain(matrix={"<b>": {"--start": 1}, "--start": {"<b>": 1}})._repr_html_()
    assert "<b>" not in page and ">--start<" in page


def test_a_plot_is_the_commands(command):
    command("sweep --vary delivery=0.5,1 --metric user_hit --title Hits --plot theirs.svg")
    picture = cc.sweep(vary={"delivery": [0.5, 1]}).plot("ours.png", metric="user_hit", title="Hits")
    assert picture.svg == Path("theirs.svg").read_text()
    assert Path("ours.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(cc.BadInput, match="vary="):
        cc.solve().plot()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/policies.md"])
def test_the_manuals_examples_give_what_they_show(root, page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (root / page).read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(examples)
    assert tried >= 2 and failed == 0
