"""Run as a script, this rewrites the published JSON Schema."""

import json
from pathlib import Path

import hayari
from hayari.examples import example_text


def schema():
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return draft | hayari.Scenario.model_json_schema()


def test_the_published_schema_is_current():
    assert json.loads(example_text("schema")) == schema(), f"run {Path(__file__).name} as a script"


if __name__ == "__main__":
    path = Path(hayari.__file__).parent / "examples" / "schema.json"
    path.write_text(json.dumps(schema(), indent=2) + "\n", encoding="utf-8")
