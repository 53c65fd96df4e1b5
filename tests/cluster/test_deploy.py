"""The container files cannot be started here, so they are checked as far as text can be."""

import copy
import subprocess
from importlib import metadata

import jsonschema
import pytest
import yaml

from pfds_dist.cli import pfds
from tests.processes import ROOT

MANIFEST = yaml.safe_load((ROOT / "deploy/daskjob.yaml").read_text())


def strict(schema):
    """Kubernetes drops unknown keys silently. Here they are errors."""
    if isinstance(schema, dict):
        schema = {key: strict(value) for key, value in schema.items()}
        if schema.get("type") == "object" and "properties" in schema:
            schema.setdefault("additionalProperties", False)
    return [strict(item) for item in schema] if isinstance(schema, list) else schema


def test_the_manifest_fits_the_operators_schema():
    if not any(metadata.distributions(name="dask-kubernetes")):
        pytest.skip("needs dask-kubernetes, which `make test` installs")
    (path,) = (f for f in metadata.files("dask-kubernetes") if f.match("crds/daskjob.yaml"))
    definition = yaml.load(path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]
    version = definition["versions"][0]
    assert (MANIFEST["apiVersion"], MANIFEST["kind"]) == (
        f"{definition['group']}/{version['name']}",
        definition["names"]["kind"],
    )
    validator = jsonschema.Draft4Validator(
        strict(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    )
    validator.validate(MANIFEST["spec"])
    misspelt = copy.deepcopy(MANIFEST["spec"])
    misspelt["cluster"]["spec"]["worker"]["spec"]["containers"][0]["imagee"] = "x"
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(misspelt)


def test_the_containers_commands_are_ones_that_pfds_takes():
    compose = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())
    for command in (
        compose["services"]["driver"]["command"],
        MANIFEST["spec"]["job"]["spec"]["containers"][0]["args"],
    ):
        given = pfds.commands[command[1]].make_context("pfds", command[2:]).params
        assert given["scheduler"]
        assert (ROOT / given["input"].lstrip("/")).exists()


def test_the_image_copies_what_exists_and_drops_root():
    lines = [line.split() for line in (ROOT / "deploy/Dockerfile").read_text().splitlines() if line]
    assert all((ROOT / name).exists() for line in lines if line[0] == "COPY" for name in line[1:-1])
    assert [line[1] for line in lines if line[0] == "USER"] == ["1000"]


@pytest.mark.parametrize(("code", "attempts"), [(0, 1), (2, 1), (1, 5)])
def test_the_driver_pod_repeats_only_a_run_that_failed(code, attempts):
    pod = MANIFEST["spec"]["job"]["spec"]
    command = [*pod["containers"][0]["command"], "sh", "-c", f"echo run; exit {code}"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (pod["restartPolicy"], done.returncode, done.stdout) == (
        "Never",
        code,
        "run\n" * attempts,
    )
