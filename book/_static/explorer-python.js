// Python in a worker, as the explorer's page sees it. Making one starts the download.
class ExplorerPython {
  #worker;
  #waiting; // the resolve and reject of the one request that the worker has
  #queue = Promise.resolve();
  #stopped = false;

  constructor(address, onProgress, onFailure) {
    this.#worker = new Worker(address("explorer-worker.js"));
    this.#worker.onerror = () => onFailure("This site could not be reached. Check your connection.");
    this.#worker.onmessage = ({ data }) => {
      if ("answer" in data) this.#waiting.resolve(data.answer);
      else if ("failure" in data) onFailure(data.failure);
      else onProgress(data);
    };
    this.started = this.#send({
      pyodide: EXPLORER.pyodide,
      wheel: address(EXPLORER.wheel),
      program: address("explorer-cases/explorer_case.py"),
    });
  }

  #send(message, isWanted = () => true) {
    const turn = () =>
      new Promise((resolve, reject) => {
        if (this.#stopped || !isWanted()) return reject(new Error("The request was dropped."));
        this.#waiting = { resolve, reject };
        this.#worker.postMessage(message);
      });
    return (this.#queue = this.#queue.then(turn, turn));
  }

  // Calls a function of explorer_case.py, unless it is no longer wanted when its turn comes.
  call(name, parameters, isWanted) {
    return this.#send(JSON.stringify([name, parameters]), isWanted);
  }

  stop() {
    this.#stopped = true;
    this.#worker.terminate();
    this.#waiting?.reject(new Error("Python was stopped."));
  }
}
