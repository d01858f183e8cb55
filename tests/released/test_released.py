"""What a release offered keeps working. Its folder is written once, at the release, and never changed."""

from pathlib import Path

import pytest
from lxml import etree

import openms_peakplugins
from openms_peakplugins.topp.catalog import load_tool

HERE = Path(__file__).parent


def values(path):
    items = etree.parse(path).xpath("//NODE[@name='1']//ITEM | //NODE[@name='1']//ITEMLIST")
    return {tuple(item.xpath("ancestor-or-self::*/@name")): item.xpath("@value | LISTITEM/@value") for item in items}


@pytest.mark.parametrize("stored", sorted(HERE.glob("*/*.ini")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_ini_opens_whole(stored, tmp_path):
    rewritten = tmp_path / "rewritten.ini"
    assert load_tool(stored.stem)(["-ini", str(stored), "-write_ini", str(rewritten)]) == 0
    before, after = values(stored), values(rewritten)
    assert before
    assert {key: after.get(key) for key in before} == before


@pytest.mark.parametrize("listing", sorted(HERE.glob("*/names.txt")), ids=lambda path: path.parent.name)
def test_released_names_can_be_imported(listing):
    assert [name for name in listing.read_text(encoding="utf-8").split() if not hasattr(openms_peakplugins, name)] == []
