// A camera that orbits a target. Straight from above it has no perspective, as a plan has none.

const FOCAL_LENGTH = 2.4;  // In half heights of the picture.
const FROM_ABOVE = Math.PI / 2;
const OBLIQUE = 0.75;

class Camera {
  target = [0, 0, 0];
  distance = 50;
  yaw = 0;
  pitch = OBLIQUE;
  width = 1;
  height = 1;

  get isAbove() {
    return this.pitch === FROM_ABOVE;
  }

  /** At the target. */
  get pixelsPerMetre() {
    return (FOCAL_LENGTH * this.height) / 2 / this.distance;
  }

  get axes() {
    const right = [Math.cos(this.yaw), Math.sin(this.yaw), 0];
    const ahead = [-right[1] * Math.cos(this.pitch), right[0] * Math.cos(this.pitch), -Math.sin(this.pitch)];
    return { right, up: cross(right, ahead), ahead };
  }

  orbit(dx, dy) {
    this.yaw -= dx / 200;
    this.pitch = clamp(this.pitch + dy / 200, -FROM_ABOVE / 2, FROM_ABOVE);
  }

  /** Moves over the ground, so that the target keeps its height. */
  pan(dx, dy) {
    const { right } = this.axes;
    const forward = scaled([-right[1], right[0], 0], dy / Math.max(Math.sin(this.pitch), 0.3));
    this.target = add(this.target, scaled(add(scaled(right, -dx), forward), 1 / this.pixelsPerMetre));
  }

  /** Towards the pixel (x, y). */
  zoom(factor, x, y) {
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    this.pan(-dx, -dy);
    this.distance = clamp(this.distance / factor, 0.5, 1e6);
    this.pan(dx, dy);
  }

  /** Comes as close as it can with all of `points` in the picture. */
  frame(points) {
    const { right, up, ahead } = this.axes;
    const middleAlong = (axis) => {
      const [min, max] = quantiles(points.map((point) => dot(point, axis)), 0, 1);
      return scaled(axis, (min + max) / 2);
    };
    this.target = [right, [-right[1], right[0], 0], [0, 0, 1]].map(middleAlong).reduce(add);
    const needed = points.map((point) => {
      const offset = subtract(point, this.target);
      const across = Math.max((Math.abs(dot(offset, right)) * this.height) / this.width, Math.abs(dot(offset, up)));
      return FOCAL_LENGTH * across - (this.isAbove ? 0 : dot(offset, ahead));
    });
    this.distance = Math.max(1.03 * Math.max(...needed), 2);
  }

  /** The four rows of the matrix from an offset from the target to WebGL's clip space. */
  clipRows() {
    const { right, up, ahead } = this.axes;
    const x = [...scaled(right, (FOCAL_LENGTH * this.height) / this.width), 0];
    const y = [...scaled(up, FOCAL_LENGTH), 0];
    if (this.isAbove) return [x, y, [...scaled(ahead, this.distance / 2000), 0], [0, 0, 0, this.distance]];
    const nearest = this.distance / 50;
    return [x, y, [...ahead, this.distance - 2 * nearest], [...ahead, this.distance]];
  }

  /** A function from a point to its pixel, or to null if the point is behind the camera. */
  projection() {
    const [x, y, , w] = this.clipRows();
    return (point) => {
      const offset = subtract(point, this.target);
      const depth = dot(w, offset) + w[3];
      if (!(depth > this.distance / 50)) return null;
      return [((1 + dot(x, offset) / depth) * this.width) / 2, ((1 - dot(y, offset) / depth) * this.height) / 2];
    };
  }
}
