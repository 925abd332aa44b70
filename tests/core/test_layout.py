"""The rules of docs/development.md on what may import what."""

import ast
from pathlib import Path

import vispy_rt

PACKAGE = Path(vispy_rt.__file__).parent


def imports():
    """Each module's dotted name, with each name of ours that it imports."""
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                origin = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = (origin + each.name for each in node.names)
                yield from ((module, name) for name in names if name.startswith("vispy_rt."))


def test_a_private_module_is_imported_only_from_within_its_folder():
    private = [(module, name) for module, name in imports() if "._" in name]
    assert private
    assert [pair for pair in private if not pair[0].startswith(pair[1].split("._")[0] + ".")] == []


def test_only_the_entry_point_imports_the_command_line():
    users = {module for module, name in imports() if name.startswith("vispy_rt.cli")}
    assert {each for each in users if not each.startswith("vispy_rt.cli.")} == {"vispy_rt.__main__"}
