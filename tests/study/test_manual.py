"""The reference pages and the paper's workflow agree with the reader."""

import re
from pathlib import Path

import pytest
import yaml

from sheetwave.study import load_study
from sheetwave.study.schema.json_schema import study_schema

ROOT = Path(__file__).parents[2]
MANUAL = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("study.md", "materials.md"))


@pytest.mark.parametrize("example", re.findall(r"```yaml\n(.*?)```", MANUAL, re.S), ids=len)
def test_examples_load(tmp_path, example):
    (tmp_path / "example.yaml").write_text(example, "utf-8")
    assert load_study(tmp_path / "example.yaml").points >= 1


def test_every_key_is_documented():
    schema = study_schema()
    sections = [schema, *schema["$defs"].values()]
    keys = {key for section in sections for key in section.get("properties", ())}
    code = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", MANUAL))))
    assert {key for key in keys - code if not re.fullmatch(r"[xyz]+|value|\$schema", key)} == set()


def test_the_paper_uses_each_of_its_studies():
    paper = yaml.safe_load((ROOT / "workflow/paper.yaml").read_bytes())
    figures = (paper["paper_figures"] | paper["paper_large_figures"]).values()
    used = {study for figure in figures for study in figure.get("studies", ())}
    used |= {*paper["paper_studies"], *(Path(name).name for name in paper["pictures"])}
    assert used == {path.stem for path in (ROOT / "workflow/studies/paper").glob("*.yaml")}
