// The legend and the caption of the 3D view.

function addColorScale(parent, { label, ramp, range, unit, missing }) {
  const [low, high] = unit === undefined ? ["low", "high"] : [rounded(range[0]), `${rounded(range[1])} ${unit}`];
  const scale = addElement(parent, "span", "scale", `${label}: ${low}`);
  addElement(scale, "span", "ramp").style.background = `linear-gradient(to right, ${ramp})`;
  scale.append(high);
  if (missing) addLabel(addElement(parent, "span"), missing, "no surface nearby");
}

/** A click on a line's name puts it into the set `hidden` or takes it out, and calls `onToggle`. */
function fillLegend(legend, { scale, lines, hidden, onToggle }) {
  legend.replaceChildren();
  for (const { name, color } of lines) addToggle(legend, { name, color }, hidden, name, onToggle);
  if (scale.range.every(Number.isFinite)) addColorScale(legend, scale);
}

function levelNote() {
  if (!DATA.level) return "The page is drawn in the results' frame, because nothing told which way is up.";
  const by = { imu: "the IMU", fixes: "its georeference", ground: "the planes that are taken to be the ground" }[DATA.level.by];
  const tilt = degrees(Math.acos(clamp(DATA.level.cosine, -1, 1)));
  return `The page is drawn level, by ${by}. The results' frame is tilted by ${tilt.toFixed(1)}° from it.`;
}
