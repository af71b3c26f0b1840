// JupyterLite's kernel loads this in place of pyodide.js, and calls loadPyodide once.
// lite.py defines RELEASE, the address of Pyodide, and WHEEL, a path from the site's root.

importScripts(`${RELEASE}pyodide.js`);
const loadRelease = self.loadPyodide;

self.loadPyodide = async (options) => {
  const wheel = new URL(WHEEL, options.siteURL);
  const [python, reply] = await Promise.all([
    loadRelease({ ...options, indexURL: RELEASE }),
    fetch(wheel, { cache: "no-cache" }), // a new edition keeps the file's name
  ]);
  if (!reply.ok) throw new Error(`${wheel} answered ${reply.status}.`);
  python.unpackArchive(await reply.arrayBuffer(), "wheel", {
    extractDir: python.runPython("__import__('site').getsitepackages()[0]"),
  });
  // matplotlib builds its font cache in every new kernel, and would say so in red.
  python.runPython(`
    import logging
    logging.getLogger("matplotlib.font_manager").addFilter(
        lambda record: "building the font cache" not in record.getMessage()
    )
  `);
  return python;
};
