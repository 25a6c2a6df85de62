"""Calls the exported model.py on each line of cases.json, and prints what came of it."""

import json
import runpy

evaluate = runpy.run_path("model.py")["evaluate"]
with open("cases.json", encoding="utf-8") as cases:
    for case in cases:
        arguments = {name: float(value[0]) if isinstance(value, list) else value for name, value in json.loads(case)}
        try:
            print(*(str(value).lower() for value in evaluate(**arguments)))
        except (TypeError, ValueError) as error:
            print(
                "invalid:" if isinstance(error, ValueError) else "argument:", ascii(str(error))[1:-1].replace("\\", "")
            )
