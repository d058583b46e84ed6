"""The JSON Schema of a study. It knows keys and forms; only loading checks units and ranges."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from sheetwave.study.schema.keys import StudySpec


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        # The defaults are in SI units, which is not how a study writes them.
        return self.generate_inner(schema["schema"])

    def model_schema(self, schema: Any) -> dict[str, Any]:
        described = super().model_schema(schema)
        if schema["cls"].forms:
            described["oneOf"] = [{"required": [key]} for key in schema["cls"].forms]
        if schema["cls"].additions:
            alone = {"anyOf": [{"required": [key]} for key in schema["cls"].additions]}
            described["oneOf"].append(alone | {"not": {"anyOf": list(described["oneOf"])}})
        return described


def study_schema() -> dict[str, Any]:
    schema = StudySpec.model_json_schema(schema_generator=_Generator)
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": _Generator.schema_dialect, **schema, "title": "sheetwave study"}
