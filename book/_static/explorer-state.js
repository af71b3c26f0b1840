// Reads the explorer's settings, as they were typed or as a link gives them.
const ExplorerState = (() => {
  const quote = (text) => `“${text.length > 40 ? `${text.slice(0, 40)}…` : text}”`;

  function refuse(name, text, advice) {
    throw new RangeError(`${name} ${text ? `cannot be ${quote(text)}` : "is empty"}: ${advice}.`);
  }

  function decimal(name, text) {
    const plain = text.replace(/[−–]/g, "-").replace(",", ".");
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) || !isFinite(plain)) {
      refuse(name, text, "write a number, such as 0.5");
    }
    return Number(plain);
  }

  function method(text) {
    if (Object.hasOwn(EXPLORER.methods, text)) return text;
    refuse("The method", text, "choose one from the list");
  }

  // The package checks these too, but nobody should download Python to hear of a slip.
  const READERS = {
    a: method,
    b: method,
    n(text) {
      if (/^\d+$/.test(text) && text >= 2 && text <= EXPLORER.mostStates) return Number(text);
      refuse("n", text, `the explorer takes a whole number from 2 to ${EXPLORER.mostStates}`);
    },
    rho(text) {
      const rho = decimal("ρ", text);
      if (Math.abs(rho) < 1) return rho;
      refuse("ρ", text, "only a ρ strictly between −1 and 1 has a stationary distribution");
    },
    sigma(text) {
      if (/^[1-9]\d{0,2},\d{3}$/.test(text)) {
        refuse("σ", text, `write ${text.replace(",", ".")} or ${text.replace(",", "")}`);
      }
      const sigma = decimal("σ", text);
      if (sigma > 0) return sigma;
      refuse("σ", text, "it is the innovation's standard deviation, so it must be above zero");
    },
  };

  // Returns the values that could be read, and a sentence for each that could not.
  function read(typed) {
    const [state, faults] = [{}, {}];
    for (const [name, reader] of Object.entries(READERS)) {
      try {
        state[name] = reader(String(typed[name]).trim());
      } catch (error) {
        faults[name] = error.message;
      }
    }
    return { state, faults };
  }

  // Returns a link's settings, and a sentence on whatever else it holds.
  function fromQuery(query) {
    const [given, unused] = [{}, []];
    for (const [name, text] of new URLSearchParams(query)) {
      if (Object.hasOwn(READERS, name) && !(name in given)) given[name] = text;
      else unused.push(`${name}=${text}`);
    }
    const names = Object.keys(READERS).join(", ");
    const remark = `The link's ${quote(unused.join("&"))} is ignored: it may set ${names}, once each.`;
    return [{ ...EXPLORER.start, ...given }, unused.length ? remark : ""];
  }

  const toQuery = (typed) => `?${new URLSearchParams(typed)}`.replaceAll("%3A", ":");
  const closest = (list, distance) => list.reduce((x, y) => (distance(y) < distance(x) ? y : x));

  // The closest prepared case. Near a unit root, what counts is the ratio of the 1 − ρ.
  function nearest({ n, rho, sigma }) {
    const size = closest(EXPLORER.sizes, (x) => Math.abs(x - n));
    const persistence = closest(EXPLORER.rhos, (x) => Math.abs(Math.log((1 - x) / (1 - rho))));
    const cases = EXPLORER.prepared.filter((x) => x.n === size && x.rho === persistence);
    return closest(cases, (x) => Math.abs(x.sigma - sigma));
  }

  return { read, fromQuery, toQuery, nearest };
})();
