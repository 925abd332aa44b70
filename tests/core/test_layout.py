"""What may import what, and what an import says when the core is not built."""

import ast
import shutil
import subprocess
import sys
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


def test_a_checkout_that_hides_the_installed_package_says_so(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "vispy_rt", ignore=shutil.ignore_patterns("*.so", "lib"))
    # Without `site`, since an editable install's own finder would supply the core.
    command = [sys.executable, "-S", "-c", "import vispy_rt"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert "start Python in another folder" in done.stderr.splitlines()[-1]
