"""`shall schema`."""

import argparse
import json

from pydantic.json_schema import GenerateJsonSchema

from dot11shall.verdicts import FORMAT, Conclusion, Record


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def main(options: argparse.Namespace) -> int:
    # As it is read, so that a field which a later version added is required of no earlier record.
    schema = Record.model_json_schema(schema_generator=_Untitled)
    schema["properties"]["format"] = {"const": FORMAT}
    schema["properties"]["conclusion"] = {"enum": list(Conclusion)}
    schema["required"].insert(0, "format")
    schema |= {"title": f"Shall's results.json, format {FORMAT}"}
    print(json.dumps({"$schema": _Untitled.schema_dialect} | schema, indent=1))
    return 0
