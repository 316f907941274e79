// One program draws both points and triangles, and leaves out what is outside the height slice.

const VERTEX_SHADER = `#version 300 es
  uniform mat4 toClip;
  uniform vec3 target;
  uniform vec3 pointSize;  // In pixels: at a depth of 1 m, at least, and at most.
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 color;
  out vec3 shade;
  out float height;

  void main() {
    gl_Position = toClip * vec4(position - target, 1);
    gl_PointSize = clamp(pointSize.x / gl_Position.w, pointSize.y, pointSize.z);
    shade = color;
    height = position.z;
  }`;

const FRAGMENT_SHADER = `#version 300 es
  precision highp float;
  uniform vec2 slice;
  in vec3 shade;
  in float height;
  out vec4 pixel;

  void main() {
    if (height < slice.x || height > slice.y) discard;
    pixel = vec4(shade, 1);
  }`;

function linkProgram(gl) {
  const program = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  return gl.getProgramParameter(program, gl.LINK_STATUS) ? program : null;
}
