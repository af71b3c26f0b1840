// Runs book/_ext/explorer_case.py, away from the page. The first message says where to
// find Python, the wheel and that file. Each later one is a request for its `answer`.
let answer;
let bytes = 0;

function fail(failure) {
  postMessage({ failure });
  return new Promise(() => {}); // the page now ends this worker
}

function unreachable(address) {
  const { host, pathname } = new URL(address);
  const file = pathname.split("/").at(-1);
  return fail(`${file} could not be downloaded from ${host}. Check your connection.`);
}

// Pyodide reports no progress. When a file cannot be downloaded or run, it only logs
// that, and may wait for ever. So both steps are watched here.
const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...parts) =>
  instantiate(...parts).catch((error) => fail(`this browser could not run it (${error.message}).`));

const plainFetch = fetch;
self.fetch = async (address, options) => {
  try {
    const response = await plainFetch(address, options);
    if (!response.ok) return unreachable(address);
    const reader = response.clone().body.getReader();
    for (let piece; (piece = (await reader.read()).value); ) {
      postMessage({ bytes: (bytes += piece.length) });
    }
    return response;
  } catch {
    return unreachable(address);
  }
};

async function start({ pyodide, wheel, program }) {
  const [archive, source] = await Promise.all([fetch(wheel), fetch(program)]);
  for (const script of [`${pyodide}pyodide.js`, `${pyodide}pyodide.asm.js`]) {
    try {
      importScripts(script);
    } catch {
      return unreachable(script);
    }
  }
  const python = await loadPyodide({ indexURL: pyodide, packages: ["numpy", "scipy"] });
  postMessage({ downloaded: true });
  python.unpackArchive(await archive.arrayBuffer(), "wheel");
  python.FS.writeFile("explorer_case.py", await source.text());
  answer = python.pyimport("explorer_case").answer;
}

onmessage = async ({ data }) => {
  try {
    postMessage({ answer: answer ? JSON.parse(answer(data)) : await start(data) });
  } catch (error) {
    fail(String(error.message).trim().split("\n").at(-1)); // of a traceback, the last line
  }
};
