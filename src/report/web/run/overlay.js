// The lines and marks over the 3D map. They go on a plain canvas, as WebGL has no wide lines.
//
// A line is {name, color, width, dashed?, points}, where a null among the points leaves a gap.

const originsOf = (poses) => poses.map((pose) => pose.origin);

/** The lines that the legend lists, for a map that is drawn at `poses`. */
function pathLines(poses) {
  const path = originsOf(poses);
  const lines = [{ name: !SCANS.refined ? "estimate" : poses === SCANS.refined ? "refined" : "odometry", color: COLORS.path, width: 2, points: path }];
  if (poses === SCANS.refined) lines.unshift({ name: "odometry", color: COLORS.odometry, width: 1.5, points: originsOf(SCANS.odometry) });
  const fixDots = (isUsed) => FIXES.flatMap((fix) => (fix.isUsed === isUsed && poses === SCANS.refined ? [fix.position, null] : []));
  lines.unshift({ name: "fixes", color: COLORS.fix, width: 3, points: fixDots(true) }, { name: "rejected fixes", color: COLORS.rejected, width: 4, points: fixDots(false) });
  if (SCANS.truth) {
    lines.push({ name: "ground truth", color: COLORS.truth, width: 2, dashed: true, points: SCANS.truth.filter(([x]) => !Number.isNaN(x)) });
  }
  lines.push({ name: "closures", color: COLORS.closure, width: 5, points: CLOSURES.flatMap(({ earlier, later }) => [path[earlier], path[later], null]) });
  for (const state of ["degraded", "lost"]) {
    lines.push({ name: state, color: COLORS[state], width: 8, points: path.flatMap((point, i) => (SCANS.tracking[i] === state ? [point, null] : [])) });
  }
  return lines.filter((line) => line.points.length > 0);
}

class Overlay {
  constructor(canvas, camera) {
    this.pen = canvas.getContext("2d");
    this.camera = camera;
    this.project = camera.projection();
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, camera.width, camera.height);
    Object.assign(this.pen, { lineCap: "round", lineJoin: "round", font: "13px system-ui, sans-serif" });
  }

  line({ color, width, dashed, points }) {
    const { pen } = this;
    pen.beginPath();
    let last = null;
    for (const point of points) {
      const pixel = point && this.project(point);
      if (pixel && last && Math.hypot(pixel[0] - last[0], pixel[1] - last[1]) < 1) continue;
      if (pixel && !last) pen.moveTo(pixel[0] - 0.01, pixel[1]);  // A lone point shows as a dot.
      if (pixel) pen.lineTo(...pixel);
      last = pixel;
    }
    Object.assign(pen, { strokeStyle: color, lineWidth: width });
    pen.setLineDash(dashed ? [4, 7] : []);
    pen.stroke();
    pen.setLineDash([]);
  }

  text(text, color, x, y) {
    Object.assign(this.pen, { fillStyle: color, strokeStyle: "#000", lineWidth: 4 });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }

  /** A ring at the pose, with a stroke along its x axis. The label is above it for a `side` of -1. */
  mark(pose, label, color, side = -1) {
    const pixel = this.project(pose.origin);
    if (!pixel) return;
    this.line({ color, width: 2, points: [pose.origin, placed(pose, [22 / this.camera.pixelsPerMetre, 0, 0])] });
    this.pen.beginPath();
    this.pen.arc(...pixel, 8, 0, 2 * Math.PI);
    this.pen.stroke();
    this.text(label, color, pixel[0] + 12, pixel[1] + 4 + 16 * side);
  }

  direction(origin, direction, label) {
    const ends = [-1, 1].map((side) => add(origin, scaled(direction, (side * 110) / this.camera.pixelsPerMetre)));
    this.line({ color: COLORS.direction, width: 3, points: ends });
    const pixel = this.project(ends[1]);
    if (pixel) this.text(label, COLORS.direction, pixel[0] + 8, pixel[1]);
  }

  /** With perspective, it holds at the middle of the picture. */
  scaleBar() {
    const { pen, camera } = this;
    const lengthM = roundTicks(0, 200 / camera.pixelsPerMetre, 4)[1];
    pen.fillStyle = COLORS.path;
    pen.fillRect(14, camera.height - 14, lengthM * camera.pixelsPerMetre, 2);
    this.text(`${lengthM} m`, COLORS.path, 14, camera.height - 21);
  }

  selected({ scan, closure }, poses) {
    if (scan === null) return;
    if (closure) {
      this.mark(poses[closure.earlier], `scan ${SCANS.number[closure.earlier]}`, COLORS.closure, 1);
    } else if (poses === SCANS.odometry) {
      if (hasWeakDirection(scan)) this.direction(poses[scan].origin, SCANS.weakestDirection[scan], "weakest direction");
      if (SCANS.rivals.has(scan)) this.mark(SCANS.rivals.get(scan), rivalName(scan), COLORS.rival, 1);
    }
    this.mark(poses[scan], `scan ${SCANS.number[scan]}`, COLORS.path);
  }
}
