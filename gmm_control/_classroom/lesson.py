"""The lesson. The package holds one notebook, in which the worked answers carry a tag."""

import json
from importlib import resources

EXERCISES, ANSWERS = "lesson.ipynb", "answers.ipynb"


def notebooks() -> dict[str, bytes]:
    """The students' notebook and the one with the answers, by their file names."""
    whole = resources.files(__package__).joinpath("lesson.ipynb").read_bytes()
    notebook = json.loads(whole)
    notebook["cells"] = [
        cell for cell in notebook["cells"] if "answer" not in cell["metadata"].get("tags", [])
    ]
    exercises = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    return {EXERCISES: exercises.encode(), ANSWERS: whole}
