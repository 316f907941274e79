// Paints layers with WebGL. A layer is {positions, colors}, with either `triangles: true` or
// `pointM` and `pixels: [least, most]` for the size of its points. One with `onTop` hides behind no other.

class Painter {
  /** Null in a browser without WebGL 2. */
  static on(canvas) {
    const gl = canvas.getContext("webgl2", { antialias: false });
    const program = gl && linkProgram(gl);
    return program && new Painter(gl, program);
  }

  constructor(gl, program) {
    this.gl = gl;
    this.uniform = (name) => gl.getUniformLocation(program, name);
    this.buffers = new Map();
    gl.useProgram(program);
    gl.enable(gl.DEPTH_TEST);
  }

  /** Sends an array to the graphics card the first time that it is drawn. */
  bind(location, array, type) {
    const { gl } = this;
    const isNew = !this.buffers.has(array);
    if (isNew) this.buffers.set(array, gl.createBuffer());
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers.get(array));
    if (isNew) gl.bufferData(gl.ARRAY_BUFFER, array, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, 3, type, true, 0, 0);
  }

  forgetAllBut(layers) {
    for (const [array, buffer] of this.buffers) {
      if (layers.some(({ positions, colors }) => array === positions || array === colors)) continue;
      this.gl.deleteBuffer(buffer);
      this.buffers.delete(array);
    }
  }

  paint(layers, camera, slice) {
    const { gl } = this;
    this.forgetAllBut(layers);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix4fv(this.uniform("toClip"), true, camera.clipRows().flat());
    gl.uniform3fv(this.uniform("target"), camera.target);
    gl.uniform2fv(this.uniform("slice"), slice);
    for (const { positions, colors, triangles, pointM = 0, pixels = [1, 1], onTop } of layers) {
      if (positions.length === 0) continue;
      if (onTop) gl.clear(gl.DEPTH_BUFFER_BIT);
      const sizes = [pointM * camera.pixelsPerMetre * camera.distance, ...pixels];
      gl.uniform3fv(this.uniform("pointSize"), scaled(sizes, devicePixelRatio));
      this.bind(0, positions, gl.FLOAT);
      this.bind(1, colors, gl.UNSIGNED_BYTE);
      gl.drawArrays(triangles ? gl.TRIANGLES : gl.POINTS, 0, positions.length / 3);
    }
  }
}
