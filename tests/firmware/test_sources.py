import ast

import mpy_cross
import pytest

from pyranometer.device.install.installer import firmware_files
from pyranometer.device.install.stripping import stripped

FILES = firmware_files()


@pytest.mark.parametrize("name", FILES)
def test_mpy_cross_compiles_it(name, tmp_path):
    source = tmp_path / "source.py"
    source.write_bytes(FILES[name])
    assert mpy_cross.run("-march=armv6m", str(source)).wait() == 0
    assert source.with_suffix(".mpy").stat().st_size > 0


def test_what_only_a_reader_needs_is_left_off_the_board():
    source = '''"""Module."""
if TYPE_CHECKING:
    import typing
class A:
    """Only this."""
def f(x: int = 1) -> "A":  # why
    y: str = "# kept"
    return y
'''
    assert stripped(source) == "class A:\n\tpass\ndef f(x=1):\n\ty = '# kept'\n\treturn y\n"


def test_no_f_string_holds_a_string_in_its_braces():
    """Python 3.12 and later may write that out with the same quotes twice, which MicroPython cannot read."""
    nodes = [node for source in FILES.values() for node in ast.walk(ast.parse(source))]
    inside = [each for node in nodes if isinstance(node, ast.FormattedValue) for each in ast.walk(node.value)]
    assert not [each for each in inside if isinstance(each, ast.Constant) and isinstance(each.value, str)]


def test_one_module_of_the_package_imports_machine():
    def imports_machine(source):
        return any(
            isinstance(node, ast.Import) and "machine" in [alias.name for alias in node.names]
            for node in ast.walk(ast.parse(source))
        )

    assert [name for name, source in FILES.items() if imports_machine(source)] == ["hardware.py", "main.py"]


@pytest.mark.parametrize(
    "module", ["ads1115", "clock", "codec", "ds3231", "log", "logger", "sampling", "supply"]
)
def test_no_time_or_sum_passes_through_a_float(module):
    """The desktop interpreter has doubles, so running it could not show this."""
    nodes = list(ast.walk(ast.parse(FILES[f"{module}.py"])))
    assert not [
        node
        for node in nodes
        if isinstance(node, ast.Div) or (isinstance(node, ast.Constant) and isinstance(node.value, float))
    ]
    assert "float" not in [node.id for node in nodes if isinstance(node, ast.Name)]
