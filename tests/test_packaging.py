import tomllib

from tests.support import ROOT


def test_the_wheel_has_every_folder_of_source():
    """An editable install finds a folder that the list lacks, and a user's does not."""
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in build["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py")
    }
    assert found == set(build["packages"])
