"""Calls the exported model.py on each line of cases.json, and prints what came of it."""

import json
import runpy


def argument(value: object) -> object:
    """JSON lacks some numbers, so a number comes as its text in a list."""
    return float(value[0]) if isinstance(value, list) else value


def message(error: Exception) -> str:
    """The error's text in ASCII, without quotation marks around it or backslashes in it."""
    return ascii(str(error))[1:-1].replace("\\", "")


evaluate = runpy.run_path("model.py")["evaluate"]
with open("cases.json", encoding="utf-8") as cases:
    for case in cases:
        arguments = {name: argument(value) for name, value in json.loads(case)}
        try:
            print(*(str(value).lower() for value in evaluate(**arguments)))
        except ValueError as error:
            print("invalid:", message(error))
        except TypeError as error:
            print("argument:", message(error))
