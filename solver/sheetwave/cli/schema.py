"""`sheetwave schema`."""


def schema() -> None:
    """Print the JSON Schema of a study, for editors."""
    import json

    from sheetwave.study.schema.json_schema import study_schema

    print(json.dumps(study_schema(), indent=1))
