"""JSON Schemas, judged by the jsonschema package, and shell completion."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from click.testing import CliRunner

from gtauto.cli.main import main

ROOT = Path(__file__).parents[2]
FILES = {
    "station": ["config/stations/*.yaml", "config/templates/station.yaml"],
    "procedure": ["procedures/*.yaml"],
    "campaign": ["config/campaigns/*.yaml"],
}


class AsEditorsRead(yaml.SafeLoader):
    """YAML 1.2, in which `on` and dates are text."""

    yaml_implicit_resolvers = {
        first: [each for each in rules if not each[0].endswith("timestamp") and first not in "oOyY"]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


@pytest.mark.parametrize("kind", FILES)
def test_the_published_schema_is_current_takes_the_shipped_files_and_catches_a_slip(kind):
    schema = json.loads(CliRunner().invoke(main, ["schema", kind]).stdout)
    published = json.loads((ROOT / f"config/schemas/{kind}.json").read_text(encoding="utf-8"))
    assert published["properties"].keys() == schema["properties"].keys()
    assert {n: d.get("properties", {}).keys() for n, d in published["$defs"].items()} == {
        n: d.get("properties", {}).keys() for n, d in schema["$defs"].items()
    }, f"run: gtauto schema {kind} > config/schemas/{kind}.json"
    jsonschema.Draft202012Validator.check_schema(published)
    paths = [path for pattern in FILES[kind] for path in ROOT.glob(pattern)]
    assert paths
    for path in paths:
        data = yaml.load(path.read_bytes(), AsEditorsRead)
        jsonschema.validate(data, published)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**data, "nmae": "x"}, published)


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("run esa", "esa-moon"),
        ("run x --station ma", "matera"),
        ("cam", "campaign"),
        ("reduce mat", "matera-cas-a"),
        ("reduce x --station m", "mine.yaml"),
        ("reduce x --source ca", "cas-a"),
        ("flux mo", "moon"),
    ],
)
def test_the_shell_is_offered_commands_and_shipped_names(words, offered):
    Path("mine.yaml").touch()
    env = {
        "_GTAUTO_COMPLETE": "bash_complete",
        "COMP_WORDS": f"gtauto {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    assert f"plain,{offered}" in CliRunner().invoke(main, env=env, prog_name="gtauto").stdout
    assert "_GTAUTO_COMPLETE" in CliRunner().invoke(main, ["completion", "fish"]).stdout
