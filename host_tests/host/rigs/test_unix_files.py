from standoff_host.deploy import folding
from standoff_host.rigs import unix_files

SOURCES = {
    "constants": "LIMIT = 1",
    "direct": "from standoff.constants import LIMIT",
    "indirect": "from standoff import direct",
    "unrelated": "VALUE = 2",
}


def test_edit_invalidates_only_the_module_and_its_importers(tmp_path, monkeypatch):
    paths = {name: tmp_path / "standoff" / f"{name}.py" for name in SOURCES}
    (tmp_path / "standoff" / "unix").mkdir(parents=True)
    for name, source in SOURCES.items():
        paths[name].write_text(source)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(folding, "PACKAGE", tmp_path / "standoff")

    def translate_all(version):
        monkeypatch.setattr(unix_files, "_translate", lambda _: version)
        return [unix_files._translate_cached(path) for path in paths.values()]

    assert translate_all("old") == ["old"] * 4
    paths["constants"].write_text("LIMIT = 3")
    assert translate_all("new") == ["new", "new", "new", "old"]
