"""The report and the drawings, read as a checker would read them."""

import html
import io
import math
import re

import ezdxf
import openpyxl
import pytest
from click.testing import CliRunner

import sapg_core as sapg
from sapg_core.cli import main
from sapg_core.files import FORMATS
from tests.cases import weak_warren

_SIZES = {"kN": 1e3, "MPa": 1e6, "mm²": 1e-6, "mm⁴": 1e-12, "mm": 1e-3}


def plain(markup):
    return html.unescape(re.sub(r"<[^>]+>", " ", markup))


def quantities(words):
    found = re.findall(r"([\d,.]+) (kN|MPa|mm²|mm⁴|mm)", words)
    return [float(digits.replace(",", "")) * _SIZES[unit] for digits, unit in found]


def combined():
    problem = weak_warren()
    cases = [sapg.LoadCase(steady={2: (0, -9e3)}, name="Dead"), sapg.LoadCase(steady={6: (4e3, 25e3)}, name="Wind")]
    problem = problem.replace(load_cases=cases, gravity=(0, -9.81))
    return problem.replace(combinations=sapg.usual_combinations(problem, "en1990"))


@pytest.mark.parametrize("problem", [weak_warren(), combined()], ids=["failing", "combined"])
def test_each_members_check_follows_from_its_own_printed_numbers(problem):
    analysis = sapg.analyze(problem)
    blocks = re.findall(r'<div class="member">(.*?)</div>', sapg.export(analysis, "html").decode(), re.S)
    assert len(blocks) == len(problem.truss.bars)
    for bar, words in enumerate(map(plain, blocks)):
        force = quantities(re.search(r"N = (.*?) of (?:tension|compression)", words)[1])[-1]
        area, strength, _ = quantities(re.search(r"A f = (.*?kN)", words)[1])
        resistance = area * strength / 1.5
        if "Ncr" in words:
            modulus, inertia, length, _ = quantities(re.search(r"Ncr = (.*?kN)", words)[1])
            assert length == pytest.approx(problem.truss.lengths[bar], rel=1e-3)
            slenderness = math.sqrt(area * strength * length**2 / (math.pi**2 * modulus * inertia))
            phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
            resistance *= min(1, 1 / (phi + math.sqrt(phi**2 - slenderness**2)))
        printed = float(re.search(r"Utilisation = .* = ([\d.]+)\.", words)[1])
        assert printed == pytest.approx(force / resistance, rel=3e-3, abs=1e-3)
        if "by local buckling" not in words:
            assert printed == pytest.approx(analysis.verdict.utilisation[bar], abs=1e-3)
        assert ("FAILS" in words) == (printed > 1)


def test_the_report_stands_alone_and_keeps_text_as_text():
    name = '<script>alert("x")</script>'
    problem = weak_warren().replace(name=name, groups=[name] + [None] * 14)
    for kind in ("html", "svg"):
        page = sapg.export(sapg.analyze(problem), kind, warnings=[name]).decode()
        assert "<script" not in page and name in plain(page)
        assert not re.search(r"(src|href)=|url\(|@import", page)


def test_the_report_obeys_neither_template_syntax_nor_control_characters():
    name = "<b>{{ 7 * 7 }}\x1b"
    problem = weak_warren().replace(load_cases=sapg.LoadCase(steady={2: (0, -9e3)}, name=name))
    page = sapg.export(sapg.analyze(problem), "html").decode()
    assert "<b>" not in page and "\x1b" not in page and "<b>{{ 7 * 7 }}\ufffd" in plain(page)


@pytest.mark.filterwarnings("ignore:The rule least_angle")
@pytest.mark.parametrize("kind", FORMATS)
def test_every_export_carries_the_warnings(kind):
    problem = weak_warren().replace(rules=sapg.Rules(least_angle=50))
    data = sapg.export(sapg.analyze(problem), kind, warnings=["Mind the gap."])
    if kind == "xlsx":
        words = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))])
    else:
        words = data.decode()
    assert "Mind the gap." in words and "the limit is 50" in words


def test_the_dxf_has_true_dimensions_a_table_and_a_title_block():
    space = ezdxf.read(io.StringIO(sapg.export(sapg.analyze(weak_warren()), "dxf").decode())).modelspace()
    dimensions = [(each.get_measurement(), float(each.dxf.text)) for each in space.query("DIMENSION")]
    assert all(measured == pytest.approx(written) for measured, written in dimensions)
    assert {12, 1.5} <= {written for _, written in dimensions}
    table, title = ([each.dxf.text for each in space.query(f'TEXT[layer=="{name}"]')] for name in ("TABLE", "TITLE"))
    assert table.count("CHS 33.7 x 2.6") == 3 and "FAILS its checks" in title


def test_the_command_replaces_its_own_report_and_no_other_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sapg.save_problem(weak_warren(), "mine.json")
    for _ in range(2):
        outcome = CliRunner().invoke(main, ["analyze", "mine.json", "--out", "report.html"])
        assert "--force" not in outcome.output and "It fails" in (tmp_path / "report.html").read_text()
    (page := tmp_path / "notes.html").write_text("<p>mine</p>")
    outcome = CliRunner().invoke(main, ["analyze", "mine.json", "--out", "notes.html"])
    assert "--force" in outcome.output and page.read_text() == "<p>mine</p>"
