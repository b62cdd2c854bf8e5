"""The expected text is what each release printed."""


def test_a_script_for_a_release_prints_what_it_did(root, python):
    scripts = sorted((root / "compatibility").glob("*/script.py"))
    assert scripts
    for script in scripts:
        ran = python(script.read_text())
        assert ran.stdout == script.with_suffix(".txt").read_text(), ran.stderr
