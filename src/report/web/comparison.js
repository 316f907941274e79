// The comparison page: the paths of all methods on the chosen sequence, and their errors.

function drawSequence(parent, { truth, tracks }) {
  const styled = ({ name }) => ({ name, color: PALETTE[DATA.methods.indexOf(name) % PALETTE.length] });
  const paths = tracks.map((track) => ({ ...styled(track), x: track.x, y: track.y }));
  if (truth) paths.push({ name: truth.name, x: truth.x, y: truth.y, color: themeColor("muted"), dashed: true });
  const errors = tracks
    .filter((track) => track.errors.length > 0)
    .map((track) => ({ ...styled(track), x: track.distances, y: track.errors }));

  // Both columns must exist before either plot measures its width.
  parent.replaceChildren();
  const left = addElement(parent, "div");
  const right = errors.length > 0 ? addElement(parent, "div") : null;
  const height = 420;
  plot(left, { xLabel: "x (m)", yLabel: "y (m)", series: paths, path: true, height });
  if (right) plot(right, { xLabel: "Distance along the path (m)", yLabel: "Position error (m)", series: errors, height });
}

function showOverlays(section) {
  section.hidden = false;
  const chooser = addElement(addElement(section, "h2", "", "Trajectories and errors on "), "select");
  chooser.setAttribute("aria-label", "Sequence");
  chooser.style.font = "inherit";
  for (const sequence of DATA.sequences) addElement(chooser, "option", "", sequence.name);
  const plots = addElement(section, "div", "columns");
  addElement(section, "p", "muted", "Each method's first complete run, aligned as it was scored. Drag to zoom, double-click to return.");
  chooser.onchange = () => drawSequence(plots, DATA.sequences[chooser.selectedIndex]);
  chooser.onchange();
}

if (DATA.sequences.length > 0) showOverlays(document.getElementById("overlays"));
