"""The table of commands. To add one, write a file here with its name, and give it a line in `COMMANDS`.

The file has `add_flags(command)`, and `run(arguments, reporter)`, which calls the API and returns an `Outcome`.
`--help` imports every such file, so none imports anything heavy at its top. It calls the API as `imuforge.train(...)`,
which loads on first use, and imports the types of results under `TYPE_CHECKING`. `doctor.py` is a short example.
"""

COMMANDS = {
    "demo": "run the whole journey, from recordings to validated firmware",
    "inspect": "show what was read, and what is wrong with it",
    "import": "add recordings to an HDF5 store, which any command then takes as DATA",
    "fetch": "download a public data set from the UCI repository",
    "select": "find the fewest sensors worth wearing",
    "train": "fit an integer model",
    "evaluate": "score the integer model on people that it never saw",
    "report": "write one page of HTML: accuracy, what to wear, cost, and why",
    "predict": "label each window of some recordings, as CSV",
    "export": "write the model as source code for your own firmware",
    "study": "rerun a published study beside imuforge's own model",
    "serve": "open a local page: label recordings, watch a phone or a board, and train",
    "boards": "list the boards",
    "build": "build a board's firmware",
    "flash": "build a board's firmware, write it, and check that it runs",
    "validate": "replay recordings into a device, and compare every bit with the reference",
    "record": "record labelled activities from a board or a phone",
    "enrol": "adapt a model to one wearer, on the host or on a device",
    "monitor": "show the decisions of a board, or on a phone's samples, as they are made",
    "doctor": "check the tools, ports and permissions",
}
"""Each command's summary, in the order of `--help`. The file of a Python keyword ends in `_`, as in `import_.py`."""
