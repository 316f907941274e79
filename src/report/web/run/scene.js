// What the 3D view shows: the map, the planes or a close-up.
//
// A scene is {poses, layers, scale, caption}. Its scale is {label, ramp, range, unit?}, and tells
// what the colours mean.

/** Each gives a value for every point of the overview. Those that this run cannot have are falsy. */
const COLORINGS = {
  height: { unit: "m", values: (poses) => heightsOf(overviewAt(poses)) },
  intensity: ARRAYS.overview_intensities && { values: () => ARRAYS.overview_intensities },
  time: { unit: "s", shares: [0, 1], values: () => valuesByScan((scan) => ARRAYS.time_s[scan]) },
  error: SCANS.error && { unit: "m", ramp: RAMPS.fault, values: () => valuesByScan((scan) => lengthOf(SCANS.error[scan])) },
};

function mapScene(coloring) {
  const { unit, values: valuesOf, ramp = RAMPS.plain, shares = [0.02, 0.98] } = COLORINGS[coloring];
  const values = valuesOf(SCANS.poses);
  const scale = { label: coloring, ramp, range: quantiles(values, ...shares), unit };
  return {
    poses: SCANS.poses,
    layers: [{ positions: overviewAt(SCANS.poses), colors: colorsOf(values, scale), pointM: DATA.cell_m / 2, pixels: [1, 2.5] }],
    scale,
    caption: `${counted(values.length)} points, at most one in each cube of ${metres(DATA.cell_m)}.`,
  };
}

/** Each plane is the rectangle over which its points would lie if they were spread evenly. */
function planesScene() {
  const CORNERS = [[-1, -1], [1, -1], [1, 1], [-1, -1], [1, 1], [-1, 1]];
  const LIGHT = unit([0.5, 0.3, 0.8]);
  const levels = ARRAYS.plane_levels;
  const scale = { label: "level in the octree", ramp: RAMPS.fault, range: [0, Math.max(quantiles(levels, 1)[0], 1)], unit: "" };
  const tints = colorsOf(levels, scale);
  const centres = levelVectors("plane_centres");
  const halves = levelVectors("plane_axes").map((axis) => scaled(axis, Math.sqrt(3) * DATA.step_m));
  const positions = new Float32Array(18 * levels.length);
  const colors = new Uint8Array(positions.length);
  centres.forEach((centre, i) => {
    const [short, long] = halves.slice(2 * i, 2 * i + 2);
    const facing = Math.abs(dot(unit(cross(short, long)), LIGHT)) || 0;
    CORNERS.forEach(([a, b], k) => {
      positions.set(add(centre, add(scaled(short, a), scaled(long, b))), 18 * i + 3 * k);
      // One corner is darker, so that neighbours in one wall can be told apart.
      colors.set(scaled(pointAt(tints, i), 0.6 + 0.28 * facing + 0.06 * (a + b)), 18 * i + 3 * k);
    });
  });
  return {
    poses: SCANS.odometry,
    layers: [{ positions, colors, triangles: true }],
    scale,
    caption: `The ${counted(levels.length)} planes with the most points, in the odometry's map as it was at the end${SCANS.refined ? ", before refining" : ""}.`,
  };
}

function closeUpScene({ poses, surroundings, cloud, distances }) {
  const heights = heightsOf(surroundings);
  const greys = { ramp: ["#454e5a", "#b9c2cc"], range: quantiles(heightsOf(cloud), 0.02, 0.98) };
  const scale = { label: "residual", ramp: RAMPS.fault, range: [0, 0.4], unit: "m", missing: COLORS.unknown };
  return {
    poses,
    layers: [
      { positions: surroundings, colors: colorsOf(heights, greys), pointM: 0.08, pixels: [1.3, 2.5] },
      { positions: cloud, colors: colorsOf(distances, scale), pointM: 0.2, pixels: [3, 5], onTop: true },
    ],
    scale,
    caption: `${counted(distances.length)} points of the scan, coloured by their distance from the surfaces of the earlier scans, which are grey.`,
  };
}
