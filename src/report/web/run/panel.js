// The panel beside the map: what is known of the selection, and the list of places to look at.

const MOST_LISTED = 300;
const WORST_STEPS = 6;

function addFacts(parent, scan) {
  const sigmas = ARRAYS.sigmas.subarray(2 * scan);
  const facts = {
    "time": `${ARRAYS.time_s[scan].toFixed(2)} s from the start`,
    "points": `${counted(ARRAYS.input_points[scan])} read, ${counted(ARRAYS.points[scan])} used, ${counted(ARRAYS.matches[scan])} matched`,
    "uncertainty": `${metres(sigmas[1])}, ${rounded(sigmas[0])}°`,
    "error": SCANS.error && !Number.isNaN(SCANS.error[scan][0]) && metres(lengthOf(SCANS.error[scan])),
  };
  const list = addElement(parent, "dl", "muted");
  for (const [name, value] of Object.entries(facts)) {
    if (!value) continue;
    addElement(list, "dt", "", name);
    addElement(list, "dd", "", value);
  }
}

/** Buttons of which one is pressed. Pressing one calls `onChoose` with its choice, which has a `name`. */
function addChoices(parent, choices, onChoose) {
  const group = addElement(parent, "div", "choices");
  for (const choice of choices) {
    const button = addElement(group, "button", "", choice.name);
    button.setAttribute("aria-pressed", choice === choices[0]);
    button.onclick = () => {
      for (const each of group.children) each.setAttribute("aria-pressed", each === button);
      onChoose(choice);
    };
  }
}

function addHeading(parent, { scan, closure }) {
  if (closure) return addElement(parent, "h2", "", `Closure of scans ${SCANS.number[closure.earlier]} and ${SCANS.number[scan]}`);
  const style = { good: "good", degraded: "warn", lost: "bad" }[SCANS.tracking[scan]];
  addElement(addElement(parent, "h2", "", `Scan ${SCANS.number[scan]} `), "span", `badge ${style}`, stateOf(scan));
}

/** `onChooseView` gets one of the close-up's views, or null. Without it, the page has no 3D view to show them in. */
function describeSelection(parent, closeUp, onChooseView) {
  parent.replaceChildren();
  const { scan, closure } = selection;
  if (scan === null) {
    addElement(parent, "h2", "", "Nothing is selected");
    addElement(parent, "p", "muted", "Click the path, a plot or a warning to select a scan. The arrow keys step from scan to scan, and with Shift from doubt to doubt.");
    return;
  }
  addHeading(parent, selection);
  const mapOnly = { name: "map only" };
  if (closeUp && onChooseView) addChoices(parent, [...closeUp.views, mapOnly], (view) => onChooseView(view === mapOnly ? null : view));
  const { cause, findings, advice } = closure ? diagnoseClosure(closure, closeUp) : diagnoseScan(scan, closeUp);
  if (cause) addElement(parent, "p", "cause", cause);
  const list = addElement(parent, "ul");
  for (const finding of findings) addElement(list, "li", "", finding);
  if (advice) addElement(parent, "p", "", advice);
  if (cause && !closeUp && ARRAYS.points[scan] > 0) addElement(parent, "p", "muted", "The page had no room for the points of this place.");
  if (!closure) addFacts(parent, scan);
}

function listPlaces(parent) {
  const list = (title, places) => {
    if (places.length === 0) return;
    addElement(parent, "h3", "", places.length > MOST_LISTED ? `${title}: the first ${MOST_LISTED} of ${counted(places.length)}` : title);
    const links = addElement(parent, "div", "places");
    for (const [address, text] of places.slice(0, MOST_LISTED)) addLink(links, address, text);
  };
  const { number } = SCANS;
  list("Doubted scans", stretchesOf((i) => SCANS.tracking[i] !== "good" && stateOf(i)).map(({ first, last, key }) => [
    scanAddress(first), `${number[first]}${last > first ? `–${number[last]}` : ""} ${key.replace("degraded: ", "")}`,
  ]));
  const steps = (SCANS.stepError ?? []).map((error, scan) => ({ scan, errorM: lengthOf(error) })).filter(({ errorM }) => errorM > 0);
  list("Largest errors of a step", steps.sort((a, b) => b.errorM - a.errorM).slice(0, WORST_STEPS).map(({ scan, errorM }) => [
    scanAddress(scan), `${number[scan]}: ${metres(errorM)}`,
  ]));
  list("Closures, by their correction", [...CLOSURES].sort((a, b) => b.correctionM - a.correctionM).map((closure) => [
    closureAddress(closure), `${number[closure.earlier]}, ${number[closure.later]}: ${metres(closure.correctionM)}`,
  ]));
}
