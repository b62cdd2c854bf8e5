"""A class's hand-ins, as course systems pack them. The right answers are those of the class's key."""

import zipfile
from pathlib import Path

import cachechain as cc

EXAMPLE = Path(__file__).parents[2] / "docs/examples/class"
ROSTER = """Student,ID,SIS User ID,SIS Login ID,Section
    Points Possible,,,,
"Souza, Ana",101,20241,asouza,S1
"Müller, Jörg",102,20242,jm,S1
"Li, Wei",103,20243,wli,S1
"Student, Test",999,,3f9a,S1
"""


def marks_of(folder, members):
    (folder / "roster.csv").write_text(ROSTER, encoding="utf-8")
    with zipfile.ZipFile(folder / "submissions.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    marks = cc.exercise(EXAMPLE / "week1.toml", roster=folder / "roster.csv", check=folder / "submissions.zip")
    return [(student.status, student.right) for student in marks.students]


def test_canvas_zip(tmp_path):
    members = {
        "souzaana_101_5501_answers.txt": "1a = 17/49",
        "mllerjrg_LATE_102_text.html": "<p>1a = 10/39</p><p>5c = 7/18</p>",
        "studenttest_999_5502_answers.txt": "1a = 1",
    }
    assert marks_of(tmp_path, members) == [("marked", 1), ("marked", 2), ("nothing handed in", 0)]


def test_moodle_zip(tmp_path):
    members = {
        "Jörg Müller_7_assignsubmission_file/answers.txt": "1a = 10/39",
        "Wei Li_8_assignsubmission_file/scan.pdf": "%PDF-1.4",
        "Anna Sousa_9_assignsubmission_file/answers.txt": "1a = 17/49",
    }
    assert marks_of(tmp_path, members) == [("not marked", None), ("marked", 1), ("not marked", None)]


def test_zipped_spreadsheet(tmp_path):
    members = {"Quiz.csv": "Timestamp,Username,1a\nx,wli,15/43\n"}
    assert marks_of(tmp_path, members)[1:] == [("nothing handed in", 0), ("marked", 1)]


def test_own_exercise():
    own = EXAMPLE / "lossy-pair.toml"
    assert [question.points for question in cc.exercise(own).questions] == [1, 3]
    assert cc.exercise([1, own]).questions[-1].question == "2b"
    assert cc.exercise(own, scenario=EXAMPLE / "week1.toml", student=20241).questions[-1].question == "1b"
