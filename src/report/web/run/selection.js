// The one selection of the page: nothing, a scan or a closure. The address holds it, as
// #scan=N or #closure=N-M, with the scans' numbers of scans.csv.

const scanAddress = (scan) => `#scan=${SCANS.number[scan]}`;
const closureAddress = ({ earlier, later }) => `#closure=${SCANS.number[earlier]}-${SCANS.number[later]}`;

const selection = {
  scan: null,  // Of a closure, its later scan.
  closure: null,
  listeners: [],
  isKeyHeld: false,  // Browsers refuse to change the address as often as a key repeats.

  onChange(listener) {
    this.listeners.push(listener);
  },

  set(scan, closure = null) {
    Object.assign(this, { scan, closure });
    for (const listener of this.listeners) listener();
    if (!this.isKeyHeld) this.writeAddress();
  },

  writeAddress() {
    const address = this.closure ? closureAddress(this.closure) : this.scan === null ? "" : scanAddress(this.scan);
    if (address !== location.hash) history.replaceState(null, "", address || "#");
  },

  step(by) {
    this.set(this.scan === null ? 0 : clamp(this.scan + by, 0, SCANS.count - 1));
  },

  stepToDoubt(by) {
    for (let i = (this.scan ?? -1) + by; i >= 0 && i < SCANS.count; i += by) {
      if (SCANS.tracking[i] !== "good") return this.set(i);
    }
  },

  /** An address that names nothing of this run selects nothing. */
  setFromAddress(address) {
    const closure = CLOSURES.find((each) => closureAddress(each) === address);
    const scan = closure?.later ?? SCANS.number.indexOf(Number(address.match(/^#scan=(\d+)$/)?.[1]));
    this.set(scan >= 0 ? scan : null, closure);
  },
};

function followKeys() {
  addEventListener("keydown", (event) => {
    if (event.target.matches("[type=range], select") || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") selection.set(null);
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    selection.isKeyHeld = event.repeat;
    if (event.shiftKey) selection.stepToDoubt(by);
    else selection.step(by);
  });
  addEventListener("keyup", () => {
    selection.isKeyHeld = false;
    selection.writeAddress();
  });
}

/** Calls `reveal` whenever the address or a link selects something. */
function followAddress(reveal) {
  const go = (address) => {
    selection.setFromAddress(address);
    if (selection.scan !== null) reveal();
  };
  addEventListener("hashchange", () => go(location.hash));
  addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (!link?.hash || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    go(link.hash);
  });
  go(location.hash);
}

function addLink(parent, address, text) {
  return Object.assign(addElement(parent, "a", "", text), { href: address });
}
