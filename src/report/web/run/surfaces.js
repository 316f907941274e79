// Measures how far points lie from the surfaces that a cloud shows. This is the page's own measure,
// from its samples, and so a second opinion beside the odometry's residuals.

const NEIGHBOURHOOD_M = 1;
const NEIGHBOURS = { fewest: 4, most: 10 };

class Surfaces {
  constructor(cloud) {
    this.cloud = cloud;
    this.cells = new Map();
    for (let i = 0; i < cloud.length / 3; ++i) {
      const key = Surfaces.keyOf(pointAt(cloud, i));
      if (!this.cells.get(key)?.push(i)) this.cells.set(key, [i]);
    }
  }

  /** Cells are twice as wide as a neighbourhood's radius, so eight of them hold any. Far ones may share a key. */
  static keyOf(point) {
    return point.reduce((key, coordinate) => (key << 10) | (Math.floor(coordinate / (2 * NEIGHBOURHOOD_M)) & 1023), 0);
  }

  /** The offsets from `point` to its nearest neighbours. */
  neighboursOf(point) {
    const { cloud } = this;
    const found = [];
    for (let corner = 0; corner < 8; ++corner) {
      const key = Surfaces.keyOf(point.map((coordinate, k) => coordinate + ((corner >> k) & 1 ? 1 : -1) * NEIGHBOURHOOD_M));
      for (const i of this.cells.get(key) ?? []) {
        const squared = (cloud[3 * i] - point[0]) ** 2 + (cloud[3 * i + 1] - point[1]) ** 2 + (cloud[3 * i + 2] - point[2]) ** 2;
        if (squared >= (found[NEIGHBOURS.most - 1]?.squared ?? NEIGHBOURHOOD_M ** 2)) continue;
        found.splice(found.findLastIndex((other) => other.squared <= squared) + 1, 0, { i, squared });
        found.length = Math.min(found.length, NEIGHBOURS.most);
      }
    }
    return found.map(({ i }) => subtract(pointAt(cloud, i), point));
  }

  /** From the plane of its neighbours, or NaN where it has too few. */
  distanceOf(point) {
    const offsets = this.neighboursOf(point);
    if (offsets.length < NEIGHBOURS.fewest) return NaN;
    const centre = scaled(offsets.reduce(add), 1 / offsets.length);
    return Math.abs(dot(centre, normalOf(offsets.map((offset) => subtract(offset, centre)))));
  }

  distancesOf(cloud) {
    return new Float32Array(cloud.length / 3).map((_, i) => this.distanceOf(pointAt(cloud, i)));
  }
}

/** The direction in which offsets from a centre spread least, by inverse iteration. */
function normalOf(offsets) {
  const floor = (k) => [0, 1, 2].map((column) => (column === k ? 1e-6 : 0));  // Keeps a line invertible.
  const [a, b, c] = [0, 1, 2].map((k) => offsets.reduce((sum, offset) => add(sum, scaled(offset, offset[k])), floor(k)));
  const inverse = { axes: [cross(b, c), cross(c, a), cross(a, b)] };  // Up to a factor.
  let normal = inverse.axes.reduce((longest, axis) => (lengthOf(axis) > lengthOf(longest) ? axis : longest));
  for (let round = 0; round < 4; ++round) normal = unit(turned(inverse, normal));
  return normal;
}
