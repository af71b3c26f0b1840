"""The Python that runs in a reader's browser, for JupyterLite and the explorer.

It is fetched only when the reader asks to run something.
"""

VERSION = "0.27.7"
ADDRESS = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
