"""csrc/ through CMake: inside an engine, under the sanitizers, and for ARM64."""

from engine.toolchain import ARM64_TOOLCHAIN, QEMU, ROOT, cmake_build, run

import vispy_rt


def test_native_tests_pass_inside_an_engine_that_uses_fast_maths(engine_build):
    run(engine_build / "vispy_rt" / "vispy_rt_tests")


def test_an_engine_installs_nothing_of_ours_unasked(engine_build, tmp_path):
    run("cmake", "--install", engine_build, "--prefix", tmp_path)
    assert not list(tmp_path.iterdir())


def test_native_tests_pass_under_asan_and_ubsan(sanitized_build):
    program = sanitized_build / "vispy_rt_tests"
    symbols = run("nm", program)
    assert "__asan_report" in symbols
    assert "__ubsan_handle" in symbols
    run(program)


def test_native_tests_pass_on_arm64(arm64_build):
    assert "AArch64" in run("readelf", "--file-header", arm64_build / "vispy_rt_tests")
    run("ctest", "--test-dir", arm64_build, "--no-tests=error", "--output-on-failure")


def test_find_package_finds_an_installed_library(arm64_prefix, tmp_path):
    options = {"CMAKE_TOOLCHAIN_FILE": ARM64_TOOLCHAIN, "CMAKE_PREFIX_PATH": arm64_prefix}
    build = cmake_build(ROOT / "examples", tmp_path, **options)
    assert "reuse frame" in run(*QEMU, build / "render_loop")


def test_cmake_gives_the_python_packages_version(arm64_prefix):
    folder = arm64_prefix / "lib" / "pkgconfig"
    version = run("pkg-config", "--modversion", "vispy_rt", PKG_CONFIG_PATH=folder)
    assert version.strip() == vispy_rt.__version__
