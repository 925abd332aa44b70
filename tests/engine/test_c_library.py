"""The header and the library that the Python package carries, as a C programmer meets them."""

import shlex
import shutil
import sys

import pytest
from engine import header
from engine.toolchain import HEADER, ROOT, STRICT, attempt, cmake_build, flags, need, run

import vispy_rt

EXAMPLES = ROOT / "examples"


def assert_renders(*command):
    *frames, summary = run(*command).splitlines()
    references = sum("render in full" in line for line in frames)
    assert summary == f"{references} of 144 frames rendered in full"
    assert 0 < references < len(frames) / 3


@pytest.fixture
def moved_package(package, tmp_path):
    """The package somewhere else, under a name that a shell would split."""
    ignored = shutil.ignore_patterns("__pycache__", "*.cpp")
    return shutil.copytree(package, tmp_path / "my games" / "vispy_rt", ignore=ignored)


@pytest.mark.parametrize(
    "compiler",
    [
        "cc -xc -std=c99 -Wstrict-prototypes",
        "cc -xc -std=c17",
        "c++ -xc++ -std=c++11 -Wold-style-cast",
        "c++ -xc++ -std=c++20",
    ],
)
def test_the_header_stands_alone_under_strict_warnings(compiler):
    extra = ["-Wconversion", "-Wshadow", "-Wundef", "-Wpadded", "-fsyntax-only"]
    run(*compiler.split(), *STRICT, *extra, "-include", HEADER, HEADER)


def test_cpp_links_to_the_c_names(config_flags, tmp_path):
    source = tmp_path / "main.cpp"
    source.write_text(
        "#include <vispy_rt.h>\n"
        "int main() { return vispy_rt_abi_version() != VISPY_RT_ABI_VERSION; }\n"
    )
    run("c++", source, *config_flags, "-o", tmp_path / "main")
    run(tmp_path / "main")


def test_the_package_carries_the_header_and_one_library_that_needs_no_python(package):
    assert (package / "include" / HEADER.name).read_bytes() == HEADER.read_bytes()
    (library,) = (package / "lib").glob("lib*")
    dynamic = run("readelf", "--dynamic", library)
    assert not library.is_symlink()
    assert "soname: [libvispy_rt.so]" in dynamic
    assert not [line for line in dynamic.splitlines() if "NEEDED" in line and "python" in line]


@pytest.mark.parametrize(
    ("build", "folder"), [("package", "lib"), ("engine_build", "vispy_rt"), ("arm64_build", ".")]
)
def test_only_the_c_api_is_exported(build, folder, request):
    library = request.getfixturevalue(build) / folder / "libvispy_rt.so"
    symbols = run("nm", "--dynamic", "--defined-only", "--format=posix", library).splitlines()
    assert {line.split()[0] for line in symbols} == set(header.functions(HEADER.read_text()))


def test_the_example_builds_and_runs_by_its_script():
    need("cc", "vispy-rt")
    assert run(EXAMPLES / "check.sh").endswith("of 144 frames rendered in full\n")


def test_config_follows_a_moved_package_and_quotes_its_path(moved_package, tmp_path):
    code = f"import sys; sys.path.insert(0, {str(moved_package.parent)!r}); "
    code += "from vispy_rt.cli import main; main(['config', '--cflags', '--libs'])"
    words = shlex.split(run(sys.executable, "-c", code))
    assert words[0] == f"-I{moved_package / 'include'}"
    run("cc", EXAMPLES / "render_loop.c", *words, "-lm", "-o", tmp_path / "render_loop")
    assert_renders(tmp_path / "render_loop")


def test_find_package_follows_a_moved_package(moved_package, tmp_path):
    build = cmake_build(EXAMPLES, tmp_path / "build", CMAKE_PREFIX_PATH=moved_package)
    assert str(moved_package) in run("readelf", "--dynamic", build / "render_loop")
    assert_renders(build / "render_loop")


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("", True),
        ("0.0.1", True),
        (f"{vispy_rt.__version__} EXACT", True),
        (f"0.0.1...{vispy_rt.__version__}", True),
        (f"0.0.1...<{vispy_rt.__version__}", False),
        ("0.0.1 EXACT", False),
        ("999", False),
    ],
)
def test_find_package_checks_the_version(wanted, found, cli, tmp_path):
    need("make")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(user NONE)\n"
        + f"find_package(vispy_rt {wanted} REQUIRED)\n" * 2
    )
    folder = cli("config", "--cmake-dir").stdout.strip()
    done = attempt("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-Dvispy_rt_DIR={folder}")
    assert (done.returncode == 0) == found, done.stderr
    assert found or f"version: {vispy_rt.__version__}" in done.stderr


def test_pkg_config_finds_the_package(cli, tmp_path):
    search = {"PKG_CONFIG_PATH": cli("config", "--pkgconfig-dir").stdout.strip()}
    assert run("pkg-config", "--modversion", "vispy_rt", **search).strip() == vispy_rt.__version__
    words = flags("pkg-config", "--cflags", "--libs", "vispy_rt", **search)
    run("cc", EXAMPLES / "render_loop.c", *words, "-lm", "-o", tmp_path / "render_loop")
    assert_renders(tmp_path / "render_loop")


def test_config_prints_only_what_was_asked_for(cli, package):
    assert shlex.split(cli("config", "--cflags").stdout) == [f"-I{package / 'include'}"]
    assert shlex.split(cli("config", "--libs").stdout)[0] == f"-L{package / 'lib'}"
    assert cli("config", "--include-dir").stdout == f"{package / 'include'}\n"
    assert cli("config", "--lib-dir").stdout == f"{package / 'lib'}\n"


@pytest.mark.parametrize("words", ["", "--libs --cmake-dir", "--lib-dir --cmake-dir"])
def test_config_refuses_an_unclear_request_in_one_line(words, cli):
    done = cli("config", *words.split(), check=False)
    assert done.returncode != 0
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert "--cmake-dir" in done.stderr
