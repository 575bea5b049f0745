"""A notebook in a real kernel, whose cells can be run in any order, and again."""

import json
import os
import sys
from contextlib import contextmanager
from unittest import mock

import nbclient
import nbformat

WIDGET = "application/vnd.jupyter.widget-view+json"


class Notebook(nbclient.NotebookClient):
    """Sends a cell's name with each request to run it, as JupyterLab does."""

    def __init__(self, folder):
        resources = {"metadata": {"path": str(folder)}}
        super().__init__(nbformat.v4.new_notebook(), kernel_name="here", resources=resources)
        self.timeout = 600
        self.messages = []  #: the data of every message so far, also of outputs since replaced

    def process_message(self, message, cell, index):
        self.messages.append(message["content"].get("data", {}))
        return super().process_message(message, cell, index)

    def run(self, source, name=None):
        """The outputs of a cell. Without a name it is sent as the classic Notebook sends it."""
        self.nb.cells.append(nbformat.v4.new_code_cell(source))
        self.kc.session.metadata = {"cellId": name} if name else {}
        return self.execute_cell(self.nb.cells[-1], len(self.nb.cells) - 1).outputs

    def value(self, expression):
        """The text that a cell with this expression shows."""
        return self.run(expression)[-1].data["text/plain"]


@contextmanager
def new_notebook(folder):
    """A `Notebook` in a new kernel of this Python, which chooses its own backend."""
    kernel = folder / "kernels" / "here"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": command, "language": "python"}))
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    environment |= {"JUPYTER_PATH": str(folder), "IPYTHONDIR": str(folder / "ipython")}
    with mock.patch.dict(os.environ, environment, clear=True):
        notebook = Notebook(folder)
        with notebook.setup_kernel():
            yield notebook


def figures(outputs):
    """The data of the outputs that show a figure, as a picture or as a widget."""
    return [output.data for output in outputs if "image/png" in output.get("data", {})]
