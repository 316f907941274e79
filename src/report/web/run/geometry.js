// Vectors are [x, y, z]. A pose is {axes, origin}: its three axes and its origin, as vectors.

const add = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
const subtract = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const lengthOf = (a) => Math.sqrt(dot(a, a));
const distance = (a, b) => lengthOf(subtract(a, b));
const unit = (a) => scaled(a, 1 / lengthOf(a));

const clamp = (value, min, max) => Math.min(Math.max(value, min), max);
const degrees = (radians) => (radians * 180) / Math.PI;

/** From a position and a quaternion, as in a TUM file. */
function poseOf([tx, ty, tz, x, y, z, w]) {
  const axes = [
    [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
    [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
    [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)],
  ];
  return { axes, origin: [tx, ty, tz] };
}

/** The smallest turn that takes the unit vector `up` to the z axis. */
function levelling(up) {
  const quaternion = up[2] > -0.999999 ? [up[1], -up[0], 0, 1 + up[2]] : [1, 0, 0, 0];
  const length = Math.hypot(...quaternion);
  return poseOf([0, 0, 0, ...quaternion.map((part) => part / length)]);
}

function turned({ axes: [a, b, c] }, [x, y, z]) {
  return [a[0] * x + b[0] * y + c[0] * z, a[1] * x + b[1] * y + c[1] * z, a[2] * x + b[2] * y + c[2] * z];
}

const placed = (pose, point) => add(turned(pose, point), pose.origin);
const composed = (a, b) => ({ axes: b.axes.map((axis) => turned(a, axis)), origin: placed(a, b.origin) });

function degreesBetween(a, b) {
  const trace = a.axes.reduce((sum, axis, k) => sum + dot(axis, b.axes[k]), 0);
  return degrees(Math.acos(clamp((trace - 1) / 2, -1, 1)));
}

/** The values that these shares of the finite `values` lie below. A long list is sampled. */
function quantiles(values, ...shares) {
  const stride = Math.ceil(values.length / 20000);
  const sorted = Float64Array.from(values.filter((value, i) => i % stride === 0 && Number.isFinite(value))).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? NaN);
}

const median = (values) => quantiles(values, 0.5)[0];
