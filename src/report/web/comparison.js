// The comparison page: every run on the chosen sequence, as a dot for its error and as a path.

function colorOfMethod(name) {
  return PALETTE[DATA.methods.indexOf(name) % PALETTE.length];
}

function addShape(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

/** Round values for a logarithmic axis. */
function logTicks(min, max) {
  if (max < 4 * min) return roundTicks(min, max, 6);
  const ticks = [];
  for (let power = Math.floor(Math.log10(min)); power <= Math.log10(max); ++power) {
    for (const factor of max > 1000 * min ? [1] : [1, 2, 5]) ticks.push(Number(`${factor}e${power}`));
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}

/** A row for each method with a dot for each run. Runs without a figure stand at the right end. */
function drawDots(parent, { label, runs }) {
  const values = runs.map((run) => run.value).filter((value) => value > 0);
  if (values.length === 0) return;
  const [min, max] = [Math.min(...values) / 1.05, Math.max(...values) * 1.05];
  const placeOf = (value) => (value === null ? 98 : 2 + (90 * Math.log(Math.max(value, min) / min)) / Math.log(max / min)) + "%";
  const ticks = logTicks(min, max);
  const table = addElement(parent, "table", "facts dots");
  const addRow = (name) => {
    const row = addElement(table, "tr");
    addElement(row, "th", "", name);
    return addShape(addElement(row, "td"), "svg", { width: "100%", height: 22, display: "block" });
  };
  for (const method of DATA.methods) {
    const strip = addRow(method);
    for (const tick of ticks) addShape(strip, "line", { x1: placeOf(tick), x2: placeOf(tick), y2: 22, stroke: "var(--rule)" });
    runs.filter((run) => run.method === method).forEach((run, i) => {
      const color = colorOfMethod(method);
      const dot = addShape(run.link ? addShape(strip, "a", { href: run.link }) : strip, "circle", {
        cx: placeOf(run.value), cy: 11 + 5 * (((i + 1) % 3) - 1), r: 4.5,
        fill: color, "fill-opacity": run.lost || run.value === null ? 0 : 0.7, stroke: color,
      });
      addShape(dot, "title", {}, `${run.id}: ${formatValue(run.value)}${run.lost ? ", lost" : ""}`);
    });
  }
  const axis = addRow(label);
  for (const tick of ticks) {
    addShape(axis, "text", { x: placeOf(tick), y: 14, "text-anchor": "middle", "font-size": 12, fill: "var(--muted)" }, tick);
  }
}

/** One series for each method, so that the legend switches all its runs. A gap separates them. */
function seriesByMethod(tracks, xKey, yKey) {
  return DATA.methods.flatMap((name) => {
    const own = tracks.filter((track) => track.name === name && track[yKey].length > 0);
    const x = own.flatMap((track) => [...track[xKey], track[xKey].at(-1)]);
    const y = own.flatMap((track) => [...track[yKey], null]);
    return own.length > 0 ? [{ name, color: colorOfMethod(name), x, y, ...(own.length > 1 && { width: 1 }) }] : [];
  });
}

function drawSequence(parent, { truth, tracks, dots }) {
  const paths = seriesByMethod(tracks, "x", "y");
  if (truth) paths.push({ name: truth.name, x: truth.x, y: truth.y, color: themeColor("muted"), dashed: true });
  const errors = seriesByMethod(tracks, "distances", "errors");

  parent.replaceChildren();
  drawDots(parent, dots);
  // Both columns must exist before either plot measures its width.
  const columns = addElement(parent, "div", "columns");
  const left = addElement(columns, "div");
  const right = errors.length > 0 ? addElement(columns, "div") : null;
  const height = 420;
  plot(left, { xLabel: "x (m)", yLabel: "y (m)", series: paths, path: true, height });
  if (right) plot(right, { xLabel: "Distance along the path (m)", yLabel: "Position error (m)", series: errors, height });
}

function showOverlays(section) {
  section.hidden = false;
  const chooser = addElement(addElement(section, "h2", "", "Every run on "), "select");
  chooser.setAttribute("aria-label", "Sequence");
  chooser.style.font = "inherit";
  for (const sequence of DATA.sequences) addElement(chooser, "option", "", sequence.name);
  const plots = addElement(section, "div", "stack");
  addElement(section, "p", "muted", "Each dot is a run, and opens its report. A hollow one is lost or has no figure. " +
    "The paths are aligned as they were scored. Drag to zoom, double-click to return.");
  chooser.onchange = () => drawSequence(plots, DATA.sequences[chooser.selectedIndex]);
  chooser.onchange();
}

if (DATA.sequences.length > 0) showOverlays(document.getElementById("overlays"));
